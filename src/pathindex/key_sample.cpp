#include "pathindex/key_sample.hpp"

#include <algorithm>

#include "base/host.hpp"

namespace xmlrox::pathindex {

void KeySample::add_row(std::span<const Key> keys) {
  for (const Key key : keys) {
    postings_.push_back({key, static_cast<std::uint32_t>(rows_)});
  }
  ++rows_;
}

void KeySample::finish() {
  std::ranges::sort(postings_, {}, &Posting::key);
}

KeySample::Outcome KeySample::run(const Search& search) const {
  const std::vector<Probe>& probes = search.probes();
  Outcome outcome;
  std::vector<bool> finds(probes.size() * rows_);
  std::vector<bool> is_found(rows_);
  std::vector<std::size_t> list_sizes(probes.size());
  for (std::size_t index = 0; index < probes.size(); ++index) {
    check_interrupts();
    const Probe& probe = probes[index];
    const Key last = probe.last();
    for (auto posting = std::ranges::lower_bound(postings_, probe.first(), {}, &Posting::key);
         posting != postings_.end() && posting->key <= last; ++posting) {
      if (probe.accepts(posting->key)) {
        finds[index * rows_ + posting->row] = true;
        is_found[posting->row] = true;
        ++list_sizes[index];
      }
    }
    // GIN reads all of a range before it merges, but skips through the list of one key.
    outcome.work += probe.is_one_key() ? 0 : list_sizes[index];
  }
  outcome.work += search.merge_stops(list_sizes);
  for (std::size_t row = 0; row < rows_; ++row) {
    const auto finds_row = [&](std::size_t index) -> bool { return finds[index * rows_ + row]; };
    outcome.admitted += is_found[row] && search.admits(finds_row) ? 1 : 0;
  }
  return outcome;
}

}  // namespace xmlrox::pathindex
