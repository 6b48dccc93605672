#include "parallel/transfer.hpp"

#include <cstring>

#include "eval/content_writer.hpp"
#include "xdm/cast.hpp"

namespace xmlrox {
namespace {

template <typename T>
std::string_view raw_bytes(const T* values, std::size_t count = 1) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

template <typename T>
void take_raw(std::string_view& bytes, T* values, std::size_t count) {
  const std::size_t size = count * sizeof(T);
  std::copy_n(bytes.data(), size, reinterpret_cast<char*>(values));
  bytes.remove_prefix(size);
}

template <typename T>
T take_raw(std::string_view& bytes) {
  T value{};
  take_raw(bytes, &value, 1);
  return value;
}

enum class ItemForm : std::uint8_t { Node, Double, Integer, Text, Canonical };

struct ItemHead {
  ItemForm form;
  AtomicType type;
  PathHint hint;
  Pre pre;
  std::uint64_t word;  // a segment's index, a number, or the length of the text that follows
};

class ItemWriter {
 public:
  explicit ItemWriter(const Collection& collection) : collection_(collection) {}

  bool add(const Item& item) {
    if (item.is_node()) {
      const std::optional<std::size_t> segment = index_of(item.tree().as_segment());
      add_head({ItemForm::Node, item.type(), item.path_hint(), item.pre(), segment.value_or(0)});
      return segment.has_value();
    }
    if (!item.is_atomic() || item.type() == AtomicType::QName) {
      return false;
    }
    if (item.type() == AtomicType::Double) {
      add_head({ItemForm::Double, item.type(), 0, 0, std::bit_cast<std::uint64_t>(item.number())});
    } else if (item.type() == AtomicType::Integer && item.is_small_integer()) {
      add_head({ItemForm::Integer, item.type(), 0, 0, static_cast<std::uint64_t>(item.integer())});
    } else if (item.type() == AtomicType::String || item.type() == AtomicType::UntypedAtomic ||
               is_markup(item)) {
      add_text(ItemForm::Text, item.type(), item.string());
    } else {
      std::string text;
      append_canonical(item, text);
      add_text(ItemForm::Canonical, item.type(), text);
    }
    return true;
  }

  std::string bytes;

 private:
  void add_head(const ItemHead& head) { bytes += raw_bytes(&head); }

  void add_text(ItemForm form, AtomicType type, std::string_view text) {
    add_head({form, type, 0, 0, text.size()});
    bytes += text;
  }

  // By its first document, so that no other segment is opened.
  std::optional<std::size_t> index_of(const Segment* segment) {
    if (segment != last_segment_) {
      last_segment_ = segment;
      last_index_.reset();
      for (std::size_t i = 0; segment != nullptr && i < collection_.segment_count(); ++i) {
        if (collection_.facts(i).first_document == segment->summary().first_document_ids.front() &&
            &collection_.segment(i) == segment) {
          last_index_ = i;
        }
      }
    }
    return last_index_;
  }

  const Collection& collection_;
  const Segment* last_segment_ = nullptr;
  std::optional<std::size_t> last_index_;
};

Item take_item(std::string_view& bytes, const Collection& collection) {
  const auto head = take_raw<ItemHead>(bytes);
  switch (head.form) {
    case ItemForm::Node:
      return Node(collection.segment(head.word), head.pre, head.hint);
    case ItemForm::Double:
      return Item::from_double(std::bit_cast<double>(head.word));
    case ItemForm::Integer:
      return Item::from_integer(static_cast<std::int64_t>(head.word));
    default:
      break;
  }
  const std::string_view text = bytes.substr(0, head.word);
  bytes.remove_prefix(head.word);
  return head.form == ItemForm::Text ? Item::from_string(text, head.type)
                                     : cast_text(text, head.type);
}

}  // namespace

void write_count(std::uint64_t count, Team& team) {
  team.write(raw_bytes(&count));
}

std::uint64_t read_count(std::string_view bytes) {
  return bytes.empty() ? 0 : take_raw<std::uint64_t>(bytes);
}

std::uint64_t add_counts(std::uint64_t left, std::uint64_t right) {
  return left + std::min(right, UINT64_MAX - left);
}

void write_nodes(const NodeTable& table, Team& team) {
  for (const NodeSet& nodes : table) {
    write_count(nodes.size(), team);
    for (const auto* column : {&nodes.pres, &nodes.lasts, &nodes.paths}) {
      team.write(raw_bytes(column->data(), nodes.size()));
    }
  }
}

NodeSet read_nodes(std::string_view& bytes, const Segment& segment) {
  NodeSet nodes(segment);
  nodes.resize(take_raw<std::uint64_t>(bytes));
  for (auto* column : {&nodes.pres, &nodes.lasts, &nodes.paths}) {
    take_raw(bytes, column->data(), nodes.size());
  }
  return nodes;
}

void write_items(const Sequence& items, const Collection& collection, Team& team) {
  ItemWriter writer(collection);
  for (const Item& item : items) {
    if (!writer.add(item)) {
      return;
    }
  }
  write_count(items.size(), team);
  team.write(writer.bytes);
}

void read_items(std::string_view bytes, const Collection& collection, std::vector<Item>& items) {
  const auto count = take_raw<std::uint64_t>(bytes);
  for_each_index(count, [&](std::size_t /*i*/) { items.push_back(take_item(bytes, collection)); });
}

}  // namespace xmlrox
