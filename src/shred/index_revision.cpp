#include "shred/index_revision.hpp"

#include <cmath>
#include <map>
#include <set>

#include "base/host.hpp"
#include "base/number.hpp"
#include "shred/stream_revision.hpp"
#include "storage/list_block.hpp"
#include "storage/node_reader.hpp"
#include "storage/order_key.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

class IndexReviser {
 public:
  IndexReviser(const Segment& segment, Summary& revised) : segment_(segment), revised_(revised) {}

  void note(const ValueChange& change) {
    const Pre leaf = leaf_holding(change.node);
    if (leaf == kNoPre) {
      return;
    }
    const PathId path = path_of(leaf);
    note_value(path, leaf, change.node, segment_.value(change.node, scratch_), false);
    note_value(path, leaf, change.node, change.value, true);
    leaves_.insert(leaf);
  }

  void finish(BlockEditor& blocks) {
    for (const auto& [path, numbers] : numbers_) {
      revise_numbers(path, numbers);
    }
    for (auto& [stream, changes] : streams_) {
      revise_stream(segment_, stream.first, stream.second, std::move(changes), revised_, blocks);
    }
  }

 private:
  struct NumberChanges {
    std::vector<double> removed;
    std::vector<double> added;
  };

  PathId path_of(Pre pre) const { return segment_.nodes().block(pre).path(pre); }

  // The attribute or leaf element whose value is that of the node, or kNoPre.
  Pre leaf_holding(Pre node) const {
    const NodeKind kind = segment_.node(node).kind;
    if (kind != NodeKind::Text) {
      return kind == NodeKind::Attribute ? node : kNoPre;
    }
    const Pre parent = segment_.parent(node);
    return only_text_of(segment_, parent) == node ? parent : kNoPre;
  }

  void note_value(PathId path, Pre leaf, Pre holder, std::string_view value, bool is_new) {
    const ListId id = revised_.paths[path].list;
    List& list = revised_.lists[id];
    const auto note_row = [&](ListStream stream, StreamRow row) {
      StreamChanges& changes = streams_[{id, stream}];
      (is_new ? changes.added : changes.removed).push_back(std::move(row));
    };
    note_row(ListStream::StringIndex, {string_key(value), leaf});
    if (!value.empty() && value.size() <= kMaxShortValueBytes) {
      note_row(ListStream::ShortValues, {holder, 0, std::string(value)});
    }
    if (const double number = parse_xpath_number(value); !std::isnan(number)) {
      note_row(ListStream::NumberIndex, {number_key(number), leaf});
      (is_new ? numbers_[path].added : numbers_[path].removed).push_back(number);
    } else if (list.has_order_index()) {
      note_row(ListStream::OrderIndex, {order_key(value, list.order_prefix), leaf});
      list.has_only_dates = list.has_only_dates && begins_with_date(value);
    }
  }

  void revise_numbers(PathId id, const NumberChanges& changes) {
    Path& path = revised_.paths[id];
    expect_intact(changes.removed.size() <= path.numbers,
                  "the path summary disagrees with the nodes");
    path.numbers -= static_cast<std::uint32_t>(changes.removed.size());
    std::vector<double> bounds = changes.added;
    for (const bool is_least : {true, false}) {
      const double bound = is_least ? path.minimum : path.maximum;
      if (std::ranges::find(changes.removed, bound) == changes.removed.end()) {
        bounds.insert(bounds.end(), path.numbers > 0 ? 1 : 0, bound);
      } else if (path.numbers > 0) {
        add_unchanged_extremes(id, is_least, bounds);
      }
    }
    path.numbers += static_cast<std::uint32_t>(changes.added.size());
    path.minimum = bounds.empty() ? 0 : std::ranges::min(bounds);
    path.maximum = bounds.empty() ? 0 : std::ranges::max(bounds);
  }

  // Those with the first or the last key in the index, since one key may stand for several numbers.
  void add_unchanged_extremes(PathId path, bool is_least, std::vector<double>& bounds) {
    const ListId list = revised_.paths[path].list;
    const std::size_t blocks = revised_.lists[list].runs(ListStream::NumberIndex).ends.size();
    std::optional<std::uint32_t> key;
    for (std::size_t step = 0; step < blocks; ++step) {
      std::vector<StreamRow> rows = read_stream_block(segment_, list, ListStream::NumberIndex,
                                                      is_least ? step : blocks - 1 - step);
      if (!is_least) {
        std::reverse(rows.begin(), rows.end());
      }
      for (const StreamRow& row : rows) {
        if (key && (*key != row.key || is_exact_number_key(*key))) {
          return;
        }
        if (!leaves_.contains(row.pre) && path_of(row.pre) == path) {
          key = row.key;
          bounds.push_back(parse_xpath_number(segment_.value(row.pre, scratch_)));
        }
      }
    }
  }

  const Segment& segment_;
  Summary& revised_;
  std::map<std::pair<ListId, ListStream>, StreamChanges> streams_;
  std::map<PathId, NumberChanges> numbers_;
  std::set<Pre> leaves_;  // that change
  std::string scratch_;
};

}  // namespace

void revise_indexes(const Segment& segment, std::span<const ValueChange> changes, Summary& revised,
                    BlockEditor& blocks) {
  IndexReviser reviser(segment, revised);
  for (const ValueChange& change : changes) {
    check_interrupts();
    reviser.note(change);
  }
  reviser.finish(blocks);
}

}  // namespace xmlrox
