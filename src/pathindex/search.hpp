// The look-ups that a path needs in an index, and how their results combine: DB2's XISCANs under
// one XANDOR.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "pathindex/key.hpp"
#include "pathindex/path_analysis.hpp"
#include "pathindex/patterns.hpp"

namespace xmlrox::pathindex {

// The type of the indexed column.
enum class Indexed : std::uint8_t { Xml, Doc };

class Search {
 public:
  // A path with an error is left to the call that runs it, so it rules nothing out.
  Search(const PathQuestion& question, const Patterns& patterns, Indexed type = Indexed::Xml);

  // Of every document.
  Search() = default;

  bool rules_out_any() const { return !terms_.empty(); }
  const std::vector<Probe>& probes() const { return probes_; }

  // Whether a document may match, given which of `probes` find it. More finds never make it false.
  template <typename Finds>
  bool admits(const Finds& finds) const {
    return terms_.empty() || holds(0, finds);
  }

  // How many documents a merge of the probes' lists stops at, given how many each list has.
  std::size_t merge_stops(std::span<const std::size_t> list_sizes, std::uint32_t term = 0) const;

  // `keys` is ascending.
  bool admits_keys(std::span<const Key> keys) const;

 private:
  class Builder;

  // A tree in preorder.
  struct Term {
    enum class Kind : std::uint8_t { All, Any, Probe };

    Kind kind;
    std::uint32_t end;  // of its subtree
    std::uint32_t probe;
  };

  template <typename Finds>
  bool holds(std::uint32_t index, const Finds& finds) const {
    const Term& term = terms_[index];
    if (term.kind == Term::Kind::Probe) {
      return finds(term.probe);
    }
    const bool deciding = term.kind == Term::Kind::Any;
    for (std::uint32_t part = index + 1; part < term.end; part = terms_[part].end) {
      if (holds(part, finds) == deciding) {
        return deciding;
      }
    }
    return !deciding;
  }

  std::vector<Probe> probes_;
  std::vector<Term> terms_;
};

}  // namespace xmlrox::pathindex
