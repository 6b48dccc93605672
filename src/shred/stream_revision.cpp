#include "shred/stream_revision.hpp"

#include <algorithm>
#include <iterator>

#include "base/host.hpp"
#include "shred/column_block.hpp"
#include "storage/short_values.hpp"

namespace xmlrox {
namespace {

using StreamRows = std::span<const StreamRow>;

class StreamReviser {
 public:
  StreamReviser(const Segment& segment, ListId list, ListStream stream, Summary& revised,
                BlockEditor& blocks)
      : segment_(segment),
        list_(list),
        stream_(stream),
        revised_(revised),
        blocks_(blocks),
        old_(segment.summary().lists[list].runs(stream)),
        new_(revised.lists[list].streams.at(static_cast<std::size_t>(stream))) {}

  void run(StreamRows removed, StreamRows added) {
    new_ = {{}, {}, old_.pool};
    for (std::size_t block = 0; block < old_.ends.size(); ++block) {
      check_interrupts();
      const StreamRows leaving = take_rows_of(block, removed);
      const StreamRows coming = take_rows_of(block, added);
      if (leaving.empty() && coming.empty() && new_.size() == old_.begin_of(block)) {
        add_run(revised_, list_, stream_, old_.first_keys[block], old_.ends[block] - new_.size());
        settled_ = block + 1;
      } else {
        rewrite(block, leaving, coming);
      }
    }
    expect_intact(removed.empty(), "the value index disagrees with the text");
    write(added);
  }

 private:
  // Those that come before the next block.
  StreamRows take_rows_of(std::size_t block, StreamRows& rows) const {
    auto end = rows.end();
    if (block + 1 < old_.ends.size()) {
      StreamRow next = {old_.first_keys[block + 1], 0};
      end = std::lower_bound(rows.begin(), rows.end(), next);
      if (end != rows.end() && end->key == next.key) {
        next = read_stream_block(segment_, list_, stream_, block + 1).front();
        end = std::lower_bound(end, rows.end(), next);
      }
    }
    const StreamRows taken(rows.begin(), end);
    rows = rows.subspan(taken.size());
    return taken;
  }

  void rewrite(std::size_t block, StreamRows leaving, StreamRows coming) {
    const std::vector<StreamRow> old_rows = read_stream_block(segment_, list_, stream_, block);
    std::vector<StreamRow> staying;
    std::set_difference(old_rows.begin(), old_rows.end(), leaving.begin(), leaving.end(),
                        std::back_inserter(staying));
    expect_intact(staying.size() + leaving.size() == old_rows.size(),
                  "the value index disagrees with the text");
    std::vector<StreamRow> rows;
    std::merge(staying.begin(), staying.end(), coming.begin(), coming.end(),
               std::back_inserter(rows));
    remove_up_to(old_.begin_of(block));
    write(rows);
  }

  // A new block may take the key of an old one that is yet to be written anew.
  void remove_up_to(std::uint32_t rank) {
    for (; settled_ < old_.ends.size() && old_.begin_of(settled_) <= rank; ++settled_) {
      if (settled_ > 0 || std::exchange(new_.pool, kNoId) == kNoId) {
        blocks_.remove(list_block_key(list_, stream_, old_.begin_of(settled_)));
      }
    }
  }

  void write(StreamRows rows) {
    const bool has_values = stream_ == ListStream::ShortValues;
    while (!rows.empty()) {
      std::vector<Row<2>> numbers;
      std::string values;
      for (const StreamRow& row : rows.first(std::min(rows.size(), kMaxListBlockRows))) {
        values += row.value;
        numbers.push_back(
            {row.key, has_values ? static_cast<std::uint32_t>(values.size()) : row.pre});
      }
      const auto value_bytes = [&](std::size_t count) {
        return has_values ? numbers[count - 1][1] : 0;
      };
      std::size_t count = rows_that_fit<2>(numbers, revised_.block_bytes, value_bytes);
      // Halves, or the next row to come would make another block of one.
      count = count < rows.size() ? std::min(count, (rows.size() + 1) / 2) : count;
      values.resize(value_bytes(count));
      remove_up_to(new_.size());
      blocks_.store(add_run(revised_, list_, stream_, rows.front().key, count),
                    encode_rows<2>(std::span(numbers).first(count), values));
      rows = rows.subspan(count);
    }
  }

  const Segment& segment_;
  ListId list_;
  ListStream stream_;
  Summary& revised_;
  BlockEditor& blocks_;
  const Runs& old_;
  Runs& new_;
  std::size_t settled_ = 0;  // the old blocks before this one are kept or removed
};

}  // namespace

std::vector<StreamRow> read_stream_block(const Segment& segment, ListId list, ListStream stream,
                                         std::size_t block) {
  const IndexBlock columns(segment, list, stream, block);
  std::vector<StreamRow> rows(columns.rows);
  for (std::size_t index = 0; index < rows.size(); ++index) {
    rows[index] = {columns.keys[index],
                   stream == ListStream::ShortValues ? 0 : columns.pres[index]};
  }
  if (stream == ListStream::ShortValues) {
    ShortValues values(segment, list);
    for (StreamRow& row : rows) {
      row.value = values.find(row.key).value_or("");
      expect_intact(row.value.size() <= kMaxShortValueBytes, "a short value is too long");
    }
  }
  return rows;
}

void revise_stream(const Segment& segment, ListId list, ListStream stream, StreamChanges changes,
                   Summary& revised, BlockEditor& blocks) {
  std::sort(changes.removed.begin(), changes.removed.end());
  std::sort(changes.added.begin(), changes.added.end());
  StreamReviser(segment, list, stream, revised, blocks).run(changes.removed, changes.added);
}

}  // namespace xmlrox
