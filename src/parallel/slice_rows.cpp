#include "parallel/slice_rows.hpp"

#include "xdm/serialize.hpp"

namespace xmlrox {

bool SliceRows::advance() {
  if (!table_) {
    for_each_stretch(table_.emplace(paths_.nodes(slice_)),
                     [&](const NodeSet& nodes, std::size_t begin, std::size_t end) {
                       stretches_.push_back({&nodes, begin, end});
                     });
  }
  if (next_stretch_ == stretches_.size()) {
    return false;
  }
  const Stretch& stretch = stretches_[next_stretch_++];
  if (nodes_ != nullptr) {
    nodes_->segment->release_buffers();
  }
  nodes_ = stretch.nodes;
  values_ = std::make_unique<ValueReader>(*nodes_->segment);
  row_ = stretch.begin;
  end_ = stretch.end;
  return true;
}

void SliceRows::serialize(std::string& out) {
  serialize_item(item(), out);
}

}  // namespace xmlrox
