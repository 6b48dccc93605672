// The rules that bring a query to its normal form. docs/internals/rewriting.md lists them.
#pragma once

#include <span>
#include <string_view>

#include "syntax/compile.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// A bit for each rule, in the order of `rule_names`.
using RuleSet = std::uint64_t;

std::span<const std::string_view> rule_names();
// Zero when there is no such rule.
RuleSet rule_named(std::string_view name);

// Lets other rules test a condition on items that the query as written might never reach.
inline constexpr std::string_view kEarlyConditions = "early_conditions";

// The passes after the rules, which have a switch as those do.
inline constexpr std::string_view kHoistInvariants = "hoist_invariants";
inline constexpr std::string_view kPerValue = "per_value";
inline constexpr std::string_view kPerPath = "per_path";
inline constexpr std::string_view kSemiJoin = "semi_join";
inline constexpr std::string_view kValueJoin = "value_join";
inline constexpr std::string_view kGraphJoin = "graph_join";

struct NormalForm {
  bool allows(std::string_view pass) const { return (disabled & rule_named(pass)) == 0; }

  std::unique_ptr<Module> module;
  RuleSet disabled = 0;
  RuleSet applied = 0;
  // An error of this form may not be the query's: the form without kEarlyConditions decides.
  bool may_fail_early = false;
};

NormalForm normal_form(std::string_view text, const CompileOptions& options,
                       const FunctionLibrary& library, RuleSet disabled = 0);

}  // namespace xmlrox
