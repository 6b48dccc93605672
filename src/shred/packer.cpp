#include "shred/packer.hpp"

#include <algorithm>

#include "base/loop.hpp"
#include "base/number.hpp"
#include "storage/bytes.hpp"

namespace xmlrox {
namespace {

// Indentation has few forms, and each is then stored once.
constexpr std::size_t kMostPackedSpaces = 64;
constexpr std::size_t kLongestPackedSpace = 254;

constexpr std::size_t kMaxPackedBytes = (std::size_t{1} << 30) - 64;

[[noreturn]] void fail_packed_too_long() {
  fail(ErrorKind::LimitExceeded, "the document is larger than the 1 GB that a value can hold",
       "Keep it in a collection.");
}

}  // namespace

Packer::Packer() {
  constexpr std::size_t kUsualNodes = 64;
  records_.reserve(kUsualNodes);
  codes_.reserve(kUsualNodes / 2);
  add(packed::kDocumentCode);
}

std::uint32_t Packer::binding_of(const NameView& name) {
  if (name.uri.empty() && name.prefix.empty()) {
    return 0;
  }
  if (name.prefix != last_binding_.prefix || name.uri != last_binding_.uri) {
    key_.clear();
    put_string(key_, name.uri);
    put_string(key_, name.prefix);
    const auto [known, is_new] = binding_numbers_.try_emplace(key_, binding_numbers_.size() + 1);
    if (is_new) {
      bindings_ += key_;
    }
    last_binding_.uri = name.uri;
    last_binding_.prefix = name.prefix;
    last_binding_number_ = known->second;
  }
  return last_binding_number_;
}

std::uint32_t Packer::code_of(packed::Tag tag, const NameView& name) {
  name_bytes_ += name.prefix.size() + name.local.size();
  const std::uint64_t binding = binding_of(name);
  key_.clear();
  put_varint(key_, binding << packed::kTagBits | static_cast<unsigned>(tag));
  put_string(key_, name.local);
  const auto [known, is_new] = codes_.try_emplace(key_, codes_.size() + packed::kFirstListedCode);
  if (is_new) {
    symbols_ += key_;
    spaces_ += tag == packed::Tag::Space ? 1 : 0;
  }
  return known->second;
}

void Packer::add(std::uint32_t code) {
  if (2 * records_.size() + text_.size() > kMaxPackedBytes) {
    fail_packed_too_long();
  }
  records_.push_back({code, 0, false});
}

void Packer::add(std::uint32_t code, std::string_view value) {
  text_.append(value);
  add(code);
  records_.back() = {code, static_cast<std::uint32_t>(text_.size() - text_node_begin_), true};
  text_node_begin_ = text_.size();
}

void Packer::end_text() {
  const std::string_view value = std::string_view(text_).substr(text_node_begin_);
  if (value.empty()) {
    return;
  }
  if (spaces_ < kMostPackedSpaces && value.size() <= kLongestPackedSpace &&
      std::ranges::all_of(value, is_xml_space)) {
    add(code_of(packed::Tag::Space, {{}, value, {}}));
    text_.resize(text_node_begin_);
  } else {
    add(packed::kTextCode, {});
  }
}

void Packer::start_element(const NameView& name) {
  end_text();
  open_.push_back(static_cast<Pre>(records_.size()));
  add(code_of(packed::Tag::Element, name));
}

void Packer::end_element() {
  end_text();
  records_[open_.back()].extent = static_cast<std::uint32_t>(records_.size() - open_.back() - 1);
  open_.pop_back();
}

void Packer::declare_namespace(std::string_view prefix, std::string_view uri) {
  name_bytes_ += uri.size();
  add(code_of(packed::Tag::Namespace, {uri, {}, prefix}));
}

void Packer::attribute(const NameView& name, std::string_view value) {
  const bool is_id =
      name.prefix == "xml" && name.local == "id" && std::ranges::none_of(value, is_xml_space);
  add(code_of(is_id ? packed::Tag::IdAttribute : packed::Tag::Attribute, name), value);
}

void Packer::text(std::string_view piece) {
  text_.append(piece);
}

void Packer::comment(std::string_view value) {
  end_text();
  add(code_of(packed::Tag::Comment, {}), value);
}

void Packer::processing_instruction(std::string_view target, std::string_view value) {
  end_text();
  if (target == packed::kMarkTarget && value == packed::kMarkValue) {
    last_mark_ = static_cast<Pre>(records_.size());
  }
  add(code_of(packed::Tag::Instruction, {{}, target, {}}), value);
}

// Nothing but an element has an extent that is no length, and white space is no node before it.
bool Packer::ends_with_element_mark() const {
  return !is_element_ && last_mark_ >= 2 && last_mark_ == records_.size() - 1 &&
         !records_[1].has_value && records_[1].extent == last_mark_ - 2;
}

std::uint64_t Packer::most_xml_bytes() const {
  constexpr std::uint64_t kLongestEscape = 6;
  constexpr std::uint64_t kMostMarkupOfNode = 12;
  return kLongestEscape * (text_.size() + name_bytes_) + kMostMarkupOfNode * records_.size();
}

std::string Packer::finish() {
  end_text();
  if (ends_with_element_mark()) {
    is_element_ = true;
    text_.resize(text_.size() - records_.back().extent);
    records_.pop_back();
  }
  records_[0].extent = static_cast<std::uint32_t>(records_.size() - 1);
  const std::size_t codes = codes_.size() + packed::kFirstListedCode;
  const unsigned width_log = codes <= UINT8_MAX + 1 ? 0 : (codes <= UINT16_MAX + 1 ? 1 : 2);
  const std::size_t record_bytes = (std::size_t{1} << width_log) + 1;

  std::string records(records_.size() * record_bytes, '\0');
  std::string group_offsets;
  std::string far_extents;
  std::uint32_t offset = 0;
  for_each_index(records_.size(), [&](std::size_t pre) {
    const Record& record = records_[pre];
    if (pre > 0 && pre % packed::kGroupNodes == 0) {
      put_fixed(group_offsets, offset);
    }
    offset += record.has_value ? record.extent : 0;
    if (record.extent >= packed::kFarExtent) {
      put_fixed(far_extents, static_cast<Pre>(pre));
      put_fixed(far_extents, record.extent);
    }
    for (std::size_t byte = 0; byte + 1 < record_bytes; ++byte) {
      records[pre * record_bytes + byte] = static_cast<char>(record.code >> (8 * byte));
    }
    records[(pre + 1) * record_bytes - 1] =
        static_cast<char>(std::min<std::uint32_t>(record.extent, packed::kFarExtent));
  });

  std::string names;
  put_varint(names, binding_numbers_.size());
  names.append(bindings_).append(symbols_);
  const std::size_t body_bytes =
      names.size() + records.size() + group_offsets.size() + far_extents.size() + text_.size();
  if (body_bytes > kMaxPackedBytes) {
    fail_packed_too_long();
  }
  constexpr std::size_t kMostHeaderBytes = 17;
  std::string bytes;
  bytes.reserve(kMostHeaderBytes + body_bytes);
  put_fixed(bytes, packed::kVersion);
  put_fixed(bytes, static_cast<std::uint8_t>(width_log | (is_element_ ? packed::kElementFlag : 0)));
  put_varint(bytes, records_.size());
  put_varint(bytes, far_extents.size() / packed::kFarEntryBytes);
  put_string(bytes, names);
  bytes.append(records).append(group_offsets).append(far_extents).append(text_);
  return bytes;
}

}  // namespace xmlrox
