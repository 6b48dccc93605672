// Functions and operators on whole columns. Each gives nothing for values that it has no rule for.
#pragma once

#include "exec/executor.hpp"

namespace xmlrox {

struct KernelCall {
  Executor& executor;
  const Plan& plan;
  std::span<const Column> arguments;
  std::size_t rows;
  Need need;

  bool is_xpath1() const { return executor.module().is_xpath1(); }
  bool compares_codepoints() const { return executor.module().compares_codepoints; }
};

// Built-ins on strings and names.
std::optional<Column> text_kernel(const KernelCall& call);
// Built-ins on sequences and numbers.
std::optional<Column> sequence_kernel(const KernelCall& call);
// Arithmetic, casts and `||`.
std::optional<Column> operator_kernel(const KernelCall& call);
std::optional<Column> contains_text_kernel(const KernelCall& call);
// fn:string-join, with the members of its first argument as the arguments.
Column join_members(const KernelCall& call, std::string_view separator);
std::optional<Column> concatenation_kernel(const KernelCall& call);

}  // namespace xmlrox
