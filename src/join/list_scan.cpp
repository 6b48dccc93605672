#include "join/list_scan.hpp"

#include <bit>

#include "join/lanes.hpp"
#include "join/ranks.hpp"
#include "storage/list_block.hpp"

namespace xmlrox {
namespace {

// Turns sizes into lasts. A fixed inner loop is one that the compiler vectorizes.
void finish_rows(std::size_t count, const Pre* __restrict pres, Pre* __restrict lasts,
                 PathId* __restrict paths, PathId path) {
  constexpr std::size_t kLanes = 8;
  std::size_t row = 0;
  for (; row + kLanes <= count; row += kLanes) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      lasts[row + lane] += pres[row + lane];
      paths[row + lane] = path;
    }
  }
  for (; row < count; ++row) {
    lasts[row] += pres[row];
    paths[row] = path;
  }
}

#ifdef __x86_64__
// Turns sizes into lasts and path indexes into paths, and closes up over the rows that yield none.
// Returns how many are left of `count`, which is a multiple of eight.
[[gnu::target("avx2,popcnt")]] std::size_t keep_yielded_rows(std::size_t count, Pre* pres,
                                                             Pre* lasts, PathId* paths,
                                                             std::span<const PathId> yielded) {
  const __m256i last_index = lanes::repeat(static_cast<std::uint32_t>(yielded.size() - 1));
  __m256i excess = _mm256_setzero_si256();
  std::size_t kept = 0;
  for (std::size_t row = 0; row < count; row += lanes::kCount) {
    const __m256i stored = lanes::load(paths + row);
    const __m256i indexes = _mm256_min_epu32(stored, last_index);
    excess = _mm256_or_si256(excess, _mm256_xor_si256(stored, indexes));
    const __m256i own_paths =
        _mm256_i32gather_epi32(reinterpret_cast<const int*>(yielded.data()), indexes, 4);
    const unsigned wanted =
        lanes::bits_of(_mm256_cmpeq_epi32(own_paths, lanes::repeat(kNoId))) ^ 0xFFU;
    const __m256i order = lanes::numbers_of(wanted);
    const __m256i own_pres = lanes::load(pres + row);
    const __m256i own_lasts = _mm256_add_epi32(own_pres, lanes::load(lasts + row));
    lanes::store(pres + kept, _mm256_permutevar8x32_epi32(own_pres, order));
    lanes::store(lasts + kept, _mm256_permutevar8x32_epi32(own_lasts, order));
    lanes::store(paths + kept, _mm256_permutevar8x32_epi32(own_paths, order));
    kept += static_cast<std::size_t>(std::popcount(wanted));
  }
  expect_intact(_mm256_testz_si256(excess, excess) != 0, "a list has an unknown path");
  return kept;
}
#endif

// Opens a list's blocks and copies the wanted rows out.
class ListCursor {
 public:
  ListCursor(const Segment& segment, const ListSlice& slice)
      : runs(segment.summary().lists[slice.list].runs(ListStream::Nodes)),
        slice_(slice),
        yielded_(slice.yielded_paths),
        out_(segment) {}

  // Opens the next block that can hold `pre` or, failing that, a later node. False past the end.
  bool open_block_for(Pre pre, JoinContext& context) {
    std::size_t wanted = std::max(next_block_, runs.block_of_key(pre));
    if (wanted >= runs.ends.size()) {
      return false;
    }
    if (context.mode == JoinMode::Scan && next_block_ > 0) {
      wanted = next_block_;
    } else if (wanted > next_block_) {
      ++context.probes;
      context.skipped += runs.begin_of(wanted) - runs.begin_of(next_block_);
    }
    open(wanted);
    return true;
  }

  void open(std::size_t index) {
    block = NodeListBlock(*out_.segment, slice_.list, index);
    next_block_ = index + 1;
    out_.resize(size_);
    out_.resize(size_ + block.rows + 1);
  }

  // No node of a later block lies before this.
  Pre next_block_start() const {
    return next_block_ < runs.ends.size() ? runs.first_keys[next_block_] : kNoPre;
  }

  void reserve(std::size_t nodes) { out_.resize(nodes + kMaxListBlockRows + 1); }

  // Says whether the row was wanted. Each row of a block is emitted at most once.
  [[gnu::always_inline]] bool emit(std::size_t row) {
    const Pre pre = block.pres[row];
    const Pre last = pre + block.sizes[row];
    const PathId path = yielded(block.path_indexes[row]);
    const bool is_wanted = path != kNoId && (!slice_.yields_text || block.text_flags[row] != 0);
    out_.pres[size_] = slice_.yields_text ? last : pre;
    out_.lasts[size_] = last;
    out_.paths[size_] = path;
    size_ += is_wanted ? 1 : 0;
    return is_wanted;
  }

  [[gnu::always_inline]] void emit(std::size_t begin, std::size_t end) {
    constexpr std::size_t kWorthUnpacking = 24;
    if (end - begin >= kWorthUnpacking) {
      emit_run(begin, end);
      return;
    }
    for (; begin < end; ++begin) {
      emit(begin);
    }
  }

  // Emits the rows of the block that lie in `ranges`, whose number is near that of the rows.
  void emit_within(std::span<const PreRange> ranges) {
    const std::size_t begin = size_;
    emit_run(0, block.rows);
    inside_.resize(size_ - begin);
    const std::span<const std::uint32_t> inside(
        inside_.data(), select_contained({&out_.pres[begin], size_ - begin}, ranges,
                                         static_cast<std::uint32_t>(begin), inside_.data()));
    if (inside.size() < size_ - begin) {
      out_.copy_rows(begin, out_, inside);
      size_ = begin + inside.size();
    }
  }

  NodeSet finish() {
    out_.resize(size_);
    out_.is_known_flat = !out_.segment->summary().lists[slice_.list].nests;
    return std::move(out_);
  }

  const Runs& runs;
  NodeListBlock block;

 private:
  PathId yielded(std::uint32_t index) const {
    expect_intact(index < yielded_.size(), "a list has an unknown path");
    return yielded_[index];
  }

  void emit_run(std::size_t begin, std::size_t end) {
    Pre* pres = &out_.pres[size_];
    Pre* lasts = &out_.lasts[size_];
    PathId* paths = &out_.paths[size_];
    block.pres.unpack(begin, end, pres);
    block.sizes.unpack(begin, end, lasts);
    const bool yields_text = slice_.yields_text;
    if (block.path_indexes.is_constant() && !yields_text) {
      const PathId path = yielded(block.path_indexes[0]);
      size_ += path == kNoId ? 0 : end - begin;
      finish_rows(end - begin, pres, lasts, paths, path);
      return;
    }
    block.path_indexes.unpack(begin, end, paths);
    std::size_t kept = 0;
    std::size_t i = 0;
#ifdef __x86_64__
    if (!yields_text && !yielded_.empty() && lanes::are_supported()) {
      i = (end - begin) / lanes::kCount * lanes::kCount;
      kept = keep_yielded_rows(i, pres, lasts, paths, yielded_);
    }
#endif
    for (; i < end - begin; ++i) {
      const Pre last = pres[i] + lasts[i];
      const PathId path = yielded(paths[i]);
      pres[kept] = yields_text ? last : pres[i];
      lasts[kept] = last;
      paths[kept] = path;
      kept += path != kNoId && (!yields_text || block.text_flags[begin + i] != 0) ? 1 : 0;
    }
    size_ += kept;
  }

  const ListSlice& slice_;
  Selection inside_;
  std::span<const PathId> yielded_;
  NodeSet out_;
  std::size_t size_ = 0;
  std::size_t next_block_ = 0;
};

// Staircase join of the list with pruned ranges. `pre_at` is the pre of a row's yielded node.
template <typename PreAt>
void merge_with_ranges(ListCursor& cursor, std::span<const PreRange> ranges, PreAt pre_at,
                       JoinContext& context) {
  Skipper in_block(context, kSkipInBlock);
  Skipper in_ranges(context, kSkipInArray);
  TurnRate turns;
  std::size_t next = 0;
  const auto skip_ranges_before = [&](Pre pre) {
    next =
        in_ranges.advance(next, ranges.size(), [&](std::size_t i) { return ranges[i].last < pre; });
  };
  while (next < ranges.size() && cursor.open_block_for(ranges[next].first, context)) {
    const std::size_t rows = cursor.block.rows;
    const Pre last_pre = pre_at(rows - 1);
    skip_ranges_before(pre_at(0));
    const std::size_t met =
        gallop(next, ranges.size(), [&](std::size_t i) { return ranges[i].first <= last_pre; }) -
        next;
    const auto turn_rate = [&] {
      const std::size_t row =
          gallop(0, rows, [&](std::size_t i) { return pre_at(i) < ranges[next].first; });
      return turns.look_ahead(std::min(met, rows - row), [&](std::size_t k) {
        return ranges[next + k].first <= pre_at(row + k) &&
               pre_at(row + k) <= ranges[next + k].last;
      });
    };
    const bool is_crowded =
        is_worth_ranking(context.mode, met, rows, kBlockMergeCosts) &&
        is_worth_ranking(context.mode, met, rows, kBlockMergeCosts, turn_rate());
    if (is_crowded) {
      cursor.emit_within(ranges.subspan(next, met));
      next += met - 1;
    }
    for (std::size_t row = 0; !is_crowded && next < ranges.size();) {
      const PreRange range = ranges[next];
      row = in_block.advance(row, rows, [&](std::size_t i) { return pre_at(i) < range.first; });
      if (row == rows) {
        break;
      }
      if (const Pre pre = pre_at(row); pre > range.last) {
        skip_ranges_before(pre);
        continue;
      }
      const std::size_t end =
          gallop(row + 1, rows, [&](std::size_t i) { return pre_at(i) <= range.last; });
      cursor.emit(row, end);
      row = end;
      next += end < rows ? 1 : 0;
    }
    skip_ranges_before(cursor.next_block_start());
  }
}

}  // namespace

NodeSet scan_list(const Segment& segment, const ListSlice& slice, std::span<const PreRange> ranges,
                  JoinContext& context) {
  ListCursor cursor(segment, slice);
  const NodeListBlock& block = cursor.block;
  if (ranges.size() == 1) {
    cursor.reserve(std::min<std::uint64_t>(slice.nodes, (ranges[0].last - ranges[0].first) / 8));
  }
  if (slice.yields_text) {
    merge_with_ranges(
        cursor, ranges, [&](std::size_t i) { return block.pres[i] + block.sizes[i]; }, context);
  } else {
    merge_with_ranges(
        cursor, ranges, [&](std::size_t i) { return block.pres[i]; }, context);
  }
  return cursor.finish();
}

NodeSet look_up_in_list(const Segment& segment, const ListSlice& slice, std::span<const Pre> pres,
                        Selection& found, JoinContext& context) {
  ListCursor cursor(segment, slice);
  const NodeListBlock& block = cursor.block;
  Skipper in_block(context, kSkipInBlock);
  std::size_t next = 0;
  while (next < pres.size() && cursor.open_block_for(pres[next], context)) {
    const Pre limit = cursor.next_block_start();
    for (std::size_t row = 0; next < pres.size() && pres[next] < limit; ++next) {
      const Pre pre = pres[next];
      row = in_block.advance(row, block.rows, [&](std::size_t i) { return block.pres[i] < pre; });
      if (row < block.rows && block.pres[row] == pre && cursor.emit(row++)) {
        found.push_back(static_cast<std::uint32_t>(next));
      }
    }
  }
  return cursor.finish();
}

NodeSet containers_in_list(const Segment& segment, const ListSlice& slice, const NodeSet& inner,
                           JoinContext& context) {
  ListCursor cursor(segment, slice);
  const NodeListBlock& block = cursor.block;
  Skipper in_block(context, kSkipInBlock);
  Skipper in_inner(context, kSkipInArray);
  std::size_t next = 0;
  while (next < inner.size() && cursor.open_block_for(inner.pres[next], context)) {
    const Pre limit = cursor.next_block_start();
    const std::size_t after_block =
        gallop(next, inner.size(), [&](std::size_t i) { return inner.pres[i] < limit; });
    if (is_worth_ranking(context.mode, after_block - next, block.rows, kContainerMergeCosts)) {
      cursor.emit(0, block.rows);
      next = after_block;
    }
    for (std::size_t row = 0; next < after_block;) {
      const Pre pre = inner.pres[next];
      const std::size_t after =
          in_block.advance(row, block.rows, [&](std::size_t i) { return block.pres[i] <= pre; });
      if (after > row && pre - block.pres[after - 1] <= block.sizes[after - 1]) {
        cursor.emit(after - 1);
      }
      row = after;
      const Pre following = row < block.rows ? block.pres[row] : limit;
      next = in_inner.advance(next + 1, inner.size(),
                              [&](std::size_t i) { return inner.pres[i] < following; });
    }
  }
  return cursor.finish();
}

NodeSet sample_list(const Segment& segment, const ListSlice& slice, PreRange hull,
                    std::size_t count, std::uint32_t seed) {
  ListCursor cursor(segment, slice);
  const Runs& runs = cursor.runs;
  if (runs.ends.empty()) {
    return cursor.finish();
  }
  const std::uint32_t first_rank = runs.begin_of(runs.block_of_key(hull.first));
  const std::size_t rows = runs.ends[runs.block_of_key(hull.last)] - first_rank;

  // Rows of other paths are drawn too, and rejected.
  constexpr double kMostDrawsForOne = 8;
  const double draws = static_cast<double>(count) *
                       std::clamp(static_cast<double>(rows) / static_cast<double>(slice.nodes + 1),
                                  1.0, kMostDrawsForOne);
  std::uint32_t block_begin = 0;
  std::uint32_t block_end = 0;
  for (const std::uint32_t offset : spread_positions(rows, static_cast<std::size_t>(draws), seed)) {
    const std::uint32_t rank = first_rank + offset;
    if (rank >= block_end) {
      const std::size_t index = runs.block_of_rank(rank);
      cursor.open(index);
      block_begin = runs.begin_of(index);
      block_end = runs.ends[index];
    }
    cursor.emit(rank - block_begin);
  }
  return cursor.finish();
}

}  // namespace xmlrox
