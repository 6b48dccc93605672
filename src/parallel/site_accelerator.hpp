#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "eval/accelerator.hpp"
#include "parallel/sites.hpp"

namespace xmlrox {

// Stands in for a site, with a slice of its loop or with the value that the slices have given. All
// other expressions go to another accelerator.
class SiteAccelerator final : public PathAccelerator {
 public:
  // Both outlive it.
  SiteAccelerator(const Site& site, PathAccelerator& others) : site_(site), others_(others) {}

  // The loop's input is evaluated once and kept, so positions are those in all of it.
  void take_slice(std::size_t slice, std::size_t slices) { slice_ = {slice, slices}; }

  void give_value(Sequence value) { value_ = std::move(value); }

  // Binds the site's let variables, the first time. Binding them anew would void every index.
  void bind_lets(Evaluator& evaluator, const Focus& focus);

  bool is_interested(const Expr& expr) override;
  std::optional<Sequence> evaluate(const Expr& expr, const Focus& focus,
                                   Evaluator& evaluator) override;
  std::optional<std::uint64_t> count(const Expr& expr, const Focus& focus,
                                     Evaluator& evaluator) override;
  std::optional<bool> exists(const Expr& expr, const Focus& focus, Evaluator& evaluator) override;
  bool run_clauses(const Expr& expr, std::size_t clause, const Focus& focus, Evaluator& evaluator,
                   Resume resume) override;

 private:
  struct Slice {
    std::size_t index;
    std::size_t count;
  };

  bool stands_in_for(const Expr& expr) const { return &expr == site_.expr && (slice_ || value_); }
  bool passes_on(const Expr& expr) const {
    return &expr != site_.expr || (is_wanted_by_others_ && !stands_in_for(expr));
  }
  void run_slice(Slice slice, const Focus& focus, Evaluator& evaluator, Resume resume);

  const Site& site_;
  PathAccelerator& others_;
  bool is_wanted_by_others_ = false;
  bool has_bound_lets_ = false;
  std::optional<Slice> slice_;
  std::optional<Sequence> input_;
  std::optional<Sequence> value_;
};

}  // namespace xmlrox
