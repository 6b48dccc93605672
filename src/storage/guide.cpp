#include "storage/guide.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "storage/list_block.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

// A rarer name has only its key here.
constexpr std::uint32_t kLeastGuidedNodes = 4;

constexpr std::size_t kGuideWordBytes = sizeof(std::uint32_t);
constexpr std::uint64_t kIndexHeadWords = 3;

void put_guided_index(std::vector<std::uint32_t>& words, const Runs& runs) {
  words.insert(words.end(), {static_cast<std::uint32_t>(runs.ends.size()), runs.size(), runs.pool});
  for (std::size_t block = 0; block < runs.ends.size(); ++block) {
    words.insert(words.end(), {runs.first_keys[block], runs.begin_of(block)});
  }
}

// The first of `count` places whose value is at least `wanted`.
template <typename ValueAt>
std::uint64_t first_at_least(std::uint64_t count, std::uint32_t wanted, ValueAt value_at) {
  std::uint64_t begin = 0;
  while (begin < count) {
    const std::uint64_t middle = (begin + count) / 2;
    if (value_at(middle) < wanted) {
      begin = middle + 1;
    } else {
      count = middle;
    }
  }
  return begin;
}

}  // namespace

std::uint32_t guide_key(NodeKind kind, std::string_view local_name) {
  return string_key(local_name) << 1U | (kind == NodeKind::Attribute ? 1U : 0U);
}

std::size_t guide_block_bytes(const Summary& summary) {
  return std::max(summary.block_bytes / kGuideWordBytes, std::size_t{1}) * kGuideWordBytes;
}

std::string encode_guide(const Summary& summary) {
  std::vector<std::pair<std::uint32_t, ListId>> names;
  names.reserve(summary.lists.size());
  for (const List& list : summary.lists) {
    names.emplace_back(guide_key(list.kind, summary.names[list.name].local), names.size());
  }
  std::ranges::sort(names);
  std::vector<std::uint32_t> words(1 + 2 * names.size());
  words[0] = static_cast<std::uint32_t>(names.size());
  for (std::size_t index = 0; index < names.size(); ++index) {
    check_interrupts();
    const auto [key, id] = names[index];
    const List& list = summary.lists[id];
    words[1 + 2 * index] = key;
    if (list.runs(ListStream::Nodes).size() >= kLeastGuidedNodes) {
      words[2 + 2 * index] = static_cast<std::uint32_t>(words.size());
      words.push_back(id);
      put_guided_index(words, list.runs(ListStream::StringIndex));
      put_guided_index(words, list.runs(ListStream::NumberIndex));
      put_guided_index(words, list.runs(ListStream::OrderIndex));
      if (list.has_order_index()) {
        words.push_back(list.has_only_dates ? 1 : 0);
        words.push_back(static_cast<std::uint32_t>(list.order_prefix.size()));
        for (const char byte : list.order_prefix) {
          words.push_back(static_cast<unsigned char>(byte));
        }
      }
    }
  }
  return {reinterpret_cast<const char*>(words.data()), words.size() * kGuideWordBytes};
}

std::uint32_t Guide::word(std::uint64_t index) {
  const std::uint64_t offset = index * kGuideWordBytes;
  if (offset < block_begin_ || offset - block_begin_ + kGuideWordBytes > block_.size()) {
    check_interrupts();
    block_begin_ = block_bytes_ == 0 ? 0 : offset - offset % block_bytes_;
    block_ = {};
    block_ = blocks_->fetch(
        {BlockTable::Summary, kGuideStream, static_cast<std::int64_t>(block_begin_)});
    block_bytes_ = block_bytes_ == 0 ? block_.size() : block_bytes_;
    expect_intact(offset - block_begin_ + kGuideWordBytes <= block_.size(), "a block is cut short");
  }
  return load<std::uint32_t>(block_.data() + (offset - block_begin_));
}

// The number of names if there is none. It reads the first block, which tells the length of all.
std::uint64_t Guide::first_name_from(std::uint32_t key) {
  return first_at_least(word(0), key, [&](std::uint64_t name) { return word(1 + 2 * name); });
}

bool Guide::has_name(std::uint32_t key) {
  const std::uint64_t names = word(0);
  const std::uint64_t name = first_name_from(key);
  return name < names && word(1 + 2 * name) == key;
}

Guide::Index Guide::index_at(ListId list, ListStream stream, std::uint64_t first_word) {
  return {list,
          stream,
          word(first_word),
          word(first_word + 1),
          word(first_word + 2),
          first_word + kIndexHeadWords};
}

bool Guide::find_nodes(std::uint32_t key, const IndexSearch& search, std::size_t limit,
                       std::vector<Pre>& pres) {
  const std::uint64_t names = word(0);
  for (std::uint64_t name = first_name_from(key); name < names && word(1 + 2 * name) == key;
       ++name) {
    const std::uint64_t record = word(2 + 2 * name);
    if (record == 0 || !search_list(record, search, limit, pres)) {
      return false;
    }
  }
  return true;
}

bool Guide::search_list(std::uint64_t record, const IndexSearch& search, std::size_t limit,
                        std::vector<Pre>& pres) {
  const ListId list = word(record);
  expect_intact(list < word(0), "the guide has an unknown list");
  const Index strings = index_at(list, ListStream::StringIndex, record + 1);
  if (word(strings.first_run) == kNotLeafKey) {
    return false;
  }
  if (search.stream == ListStream::StringIndex) {
    return read_ranges(strings, search, limit, pres);
  }
  const Index numbers = index_at(list, ListStream::NumberIndex, strings.end());
  if (search.stream == ListStream::NumberIndex) {
    return (!search.needs_only_numbers || numbers.entries == strings.entries) &&
           read_ranges(numbers, search, limit, pres);
  }
  const Index order = index_at(list, ListStream::OrderIndex, numbers.end());
  if (order.entries != strings.entries || (search.needs_only_dates && word(order.end()) == 0)) {
    return false;
  }
  std::string prefix(std::min<std::size_t>(word(order.end() + 1), kLongestOrderPrefix), '\0');
  for (std::size_t at = 0; at < prefix.size(); ++at) {
    prefix[at] = static_cast<char>(word(order.end() + 2 + at));
  }
  IndexSearch own = search;
  own.set_order_prefix(prefix);
  return read_ranges(order, own, limit, pres);
}

bool Guide::read_ranges(const Index& index, const IndexSearch& search, std::size_t limit,
                        std::vector<Pre>& pres) {
  return std::ranges::all_of(search.ranges,
                             [&](KeyRange range) { return read_range(index, range, limit, pres); });
}

bool Guide::read_range(const Index& index, KeyRange range, std::size_t limit,
                       std::vector<Pre>& pres) {
  const auto first_key = [&](std::uint64_t block) { return word(index.first_run + 2 * block); };
  // Equal keys can span blocks, so it starts at the one before the first that has the key.
  std::uint64_t block =
      std::max<std::uint64_t>(first_at_least(index.blocks, range.first, first_key), 1) - 1;
  for (; block < index.blocks && first_key(block) <= range.last; ++block) {
    check_interrupts();
    ByteReader reader(fetch_list_block(*blocks_, index.list, index.stream,
                                       word(index.first_run + 2 * block + 1), index.pool));
    const std::size_t rows = reader.fixed<std::uint16_t>();
    const PackedColumn keys(reader, rows);
    const PackedColumn nodes(reader, rows);
    for (std::size_t row = keys.lower_bound(0, range.first); row < rows && keys[row] <= range.last;
         ++row) {
      if (pres.size() == limit) {
        return false;
      }
      pres.push_back(nodes[row]);
    }
  }
  return true;
}

}  // namespace xmlrox
