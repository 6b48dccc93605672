// Writes the stored form of jsonb, which utils/jsonb.h describes. A tree of JsonbValue for the
// server to convert would take several times the memory of the result.
#include "pg/tables/jsonb_writer.hpp"

#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "utils/jsonb.h"
}

namespace xmlrox::pg {
namespace {

class JsonbWriter {
 public:
  explicit JsonbWriter(const JsonNodes& nodes) : nodes_(nodes), entries_(nodes.entries()) {
    constexpr std::size_t kUsualNodeBytes = 24;
    constexpr std::size_t kUsualMembers = 64;
    members_.reserve(kUsualMembers);
    out_.reserve(nodes.text_bytes() + kUsualNodeBytes * entries_.size());
  }

  Datum write() {
    write_object(0);
    return make_varlena(out_);
  }

 private:
  // A key's rank and an entry, so that sorting keeps namesakes in document order.
  using Member = std::pair<std::uint32_t, std::uint32_t>;

  // Where a container's entries go, and its data.
  struct Container {
    std::size_t entries;
    std::size_t data;
    std::size_t written = 0;
  };

  Container open_container(std::uint32_t flag, std::size_t count, std::size_t entries) {
    const std::size_t begin = INTALIGN(out_.size());
    out_.resize(begin + sizeof(std::uint32_t) + entries * sizeof(JEntry));
    const auto header = static_cast<std::uint32_t>(flag | count);
    std::memcpy(&out_[begin], &header, sizeof header);
    return {begin + sizeof header, out_.size()};
  }

  // `write` appends the data of a child, and returns its type.
  template <typename Write>
  void add_child(Container& container, const Write& write) {
    const std::size_t begin = out_.size();
    JEntry entry = write();
    check_jsonb_size(out_.size());
    entry |= container.written % JB_OFFSET_STRIDE == 0
                 ? JENTRY_HAS_OFF | (out_.size() - container.data)
                 : out_.size() - begin;
    std::memcpy(&out_[container.entries + container.written++ * sizeof entry], &entry,
                sizeof entry);
  }

  JEntry write_string(std::string_view text) {
    out_.append(text);
    return JENTRY_ISSTRING;
  }

  JEntry write_text(const JsonNodes::Entry& entry) {
    return entry.is_nil ? JENTRY_ISNULL : write_string(nodes_.text_of(entry));
  }

  JEntry write_value(std::uint32_t index) {
    const JsonNodes::Entry& entry = entries_[index];
    const bool has_members = entry.end > index + 1;
    return has_members || (nodes_.form(entry.path).is_object && !entry.is_nil) ? write_object(index)
                                                                               : write_text(entry);
  }

  // Of the members from `first` on that have one key.
  std::size_t end_of_namesakes(std::size_t first, std::size_t end) const {
    std::size_t next = first + 1;
    while (next < end && members_[next].first == members_[first].first) {
      ++next;
    }
    return next;
  }

  JEntry write_namesakes(std::size_t first, std::size_t end) {
    if (end == first + 1 && !nodes_.form(entries_[members_[first].second].path).is_array) {
      return write_value(members_[first].second);
    }
    Container array = open_container(JB_FARRAY, end - first, end - first);
    for (std::size_t member = first; member < end; ++member) {
      add_child(array, [&] { return write_value(members_[member].second); });
    }
    return JENTRY_ISCONTAINER;
  }

  void push_members(std::uint32_t index) {
    const JsonNodes::Entry& entry = entries_[index];
    const std::size_t first = members_.size();
    if (entry.text_size > 0 || entry.is_nil) {
      members_.emplace_back(nodes_.form(kDocumentPath).rank, index);
    }
    for (std::uint32_t child = index + 1; child < entry.end; child = entries_[child].end) {
      members_.emplace_back(nodes_.form(entries_[child].path).rank, child);
    }
    std::sort(members_.begin() + static_cast<std::ptrdiff_t>(first), members_.end());
  }

  JEntry write_object(std::uint32_t index) {
    check_interrupts();
    check_stack();
    const std::size_t first = members_.size();
    push_members(index);
    const std::size_t end = members_.size();
    std::size_t keys = 0;
    for (std::size_t at = first; at < end; at = end_of_namesakes(at, end)) {
      ++keys;
    }
    Container object = open_container(JB_FOBJECT, keys, 2 * keys);
    for (std::size_t at = first; at < end; at = end_of_namesakes(at, end)) {
      const std::uint32_t member = members_[at].second;
      const PathId path = member == index ? kDocumentPath : entries_[member].path;
      add_child(object, [&] { return write_string(nodes_.form(path).key); });
    }
    for (std::size_t at = first; at < end; at = end_of_namesakes(at, end)) {
      add_child(object, [&] {
        return members_[at].second == index ? write_text(entries_[index])
                                            : write_namesakes(at, end_of_namesakes(at, end));
      });
    }
    members_.resize(first);
    return JENTRY_ISCONTAINER;
  }

  const JsonNodes& nodes_;
  const std::vector<JsonNodes::Entry>& entries_;
  std::vector<Member> members_;  // of the open objects
  std::string out_;
};

}  // namespace

Datum write_jsonb(const JsonNodes& nodes) {
  return JsonbWriter(nodes).write();
}

}  // namespace xmlrox::pg
