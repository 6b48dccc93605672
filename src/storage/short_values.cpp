#include "storage/short_values.hpp"

namespace xmlrox {

bool ShortValues::seek(Pre holder) {
  if (!covers(holder)) {
    const Runs& runs = segment_.summary().lists[list_].runs(ListStream::ShortValues);
    if (runs.ends.empty() || holder < runs.first_keys[0]) {
      return false;
    }
    const std::size_t block = runs.block_of_key(holder);
    holders_ = {};
    block_end_ = 0;
    std::size_t rows = 0;
    bytes_.clear();
    bytes_.append(open_list_block(segment_, list_, ListStream::ShortValues, block, rows).rest());
    ByteReader reader({bytes_.data(), bytes_.size()});
    const PackedColumn holders(reader, rows);
    ends_ = PackedColumn(reader, rows);
    holders_ = holders;
    text_ = reader.rest();
    block_begin_ = runs.first_keys[block];
    block_end_ = block + 1 < runs.ends.size() ? runs.first_keys[block + 1] : kNoPre;
    next_ = 0;
  }
  if (next_ > 0 && holders_[next_ - 1] == holder) {
    --next_;
    return true;
  }
  next_ = holders_.lower_bound(next_ > 0 && holders_[next_ - 1] >= holder ? 0 : next_, holder);
  return next_ < holders_.size() && holders_[next_] == holder;
}

}  // namespace xmlrox
