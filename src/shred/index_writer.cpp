#include "shred/index_writer.hpp"

#include "base/radix_sort.hpp"

namespace xmlrox {
namespace {

// Rows arrive in pre order, but for elements that are not leaves, which all have one key. Those
// arrive when their first child does, which is pre order too. So a stable sort by key is enough.
void sort_by_key(std::vector<Row<2>>& rows) {
  radix_sort(std::span(rows), [](const Row<2>& row) { return row[0]; });
}

}  // namespace

void IndexWriter::spill() {
  if (waiting_rows_ == 0) {
    return;
  }
  auto* next = static_cast<Row<2>*>(files_.emplace_back(Buffer::in_file(waiting_bytes())).data());
  for (Stream& stream : streams_) {
    check_interrupts();
    if (!stream.waiting.empty()) {
      sort_by_key(stream.waiting);
      stream.spilled.emplace_back(next, stream.waiting.size());
      next = std::copy(stream.waiting.begin(), stream.waiting.end(), next);
      stream.waiting = std::vector<Row<2>>();
    }
  }
  waiting_rows_ = 0;
}

// In the order of the streams' numbers, which pools need.
void IndexWriter::finish() {
  for (const bool are_orders : {false, true}) {
    for (std::size_t index = 0; index < streams_.size(); ++index) {
      if ((index % kIndexes == kIndexes - 1) == are_orders) {
        finish_stream(index);
      }
    }
  }
}

void IndexWriter::finish_stream(std::size_t index) {
  check_interrupts();
  Stream& stream = streams_[index];
  sort_by_key(stream.waiting);
  if (stream.spilled.empty()) {
    write_blocks(index, stream.waiting, 0);
  } else {
    merge_and_write(index);
  }
  stream = Stream();
}

IndexWriter::SortedRun IndexWriter::write_blocks(std::size_t stream, SortedRun rows,
                                                 std::size_t rows_to_keep) {
  while (rows.size() > rows_to_keep) {
    const SortedRun block = rows.first(rows_that_fit(rows, summary_.block_bytes));
    sink_.store(add_run(summary_, static_cast<ListId>(stream / kIndexes),
                        static_cast<ListStream>(kFirstIndex + stream % kIndexes), block[0][0],
                        block.size()),
                encode_rows(block));
    rows = rows.subspan(block.size());
  }
  return rows;
}

void IndexWriter::merge_and_write(std::size_t stream) {
  std::vector<SortedRun>& runs = streams_[stream].spilled;
  if (!streams_[stream].waiting.empty()) {
    runs.emplace_back(streams_[stream].waiting);
  }
  const auto starts_later = [](SortedRun a, SortedRun b) { return a[0] > b[0]; };
  std::make_heap(runs.begin(), runs.end(), starts_later);
  std::vector<Row<2>> merged;
  while (!runs.empty()) {
    std::pop_heap(runs.begin(), runs.end(), starts_later);
    merged.push_back(runs.back()[0]);
    runs.back() = runs.back().subspan(1);
    if (runs.back().empty()) {
      runs.pop_back();
    } else {
      std::push_heap(runs.begin(), runs.end(), starts_later);
    }
    if (merged.size() >= 4 * kMaxListBlockRows) {
      const SortedRun rest = write_blocks(stream, merged, kMaxListBlockRows);
      merged.erase(merged.begin(), merged.end() - std::ssize(rest));
    }
  }
  write_blocks(stream, merged, 0);
}

}  // namespace xmlrox
