#include "exec/numbers.hpp"

#include "exec/texts.hpp"

namespace xmlrox {

std::optional<AtomicType> Numbers::type_of(const Column& column, std::size_t rows,
                                           NumberRules rules) {
  if (column.scalars() != nullptr) {
    return is_numeric(column.scalar_type()) ? std::optional(column.scalar_type()) : std::nullopt;
  }
  if (column.longest_row(rows) > 1 && !(column.is_stored() && rules == NumberRules::XPath1)) {
    return std::nullopt;
  }
  if (column.is_stored()) {
    return rules == NumberRules::XPath1 || column.has_untyped_nodes()
               ? std::optional(AtomicType::Double)
               : std::nullopt;
  }
  bool has_doubles = false;
  bool has_others = false;
  bool is_exact = true;
  for (std::size_t row = 0; row < (column.is_constant() ? 1 : rows); ++row) {
    const Sequence& value = column.value(row);
    if (value.empty()) {
      continue;
    }
    const Item& item = value.front();
    if (!is_numeric(item.type()) || item.type() == AtomicType::Float) {
      return std::nullopt;
    }
    (item.type() == AtomicType::Double ? has_doubles : has_others) = true;
    is_exact = is_exact && item.is_small_integer() && is_exact_as_double(item.integer());
  }
  if (!has_others) {
    return AtomicType::Double;
  }
  return has_doubles ? std::nullopt
                     : std::optional(is_exact ? AtomicType::Integer : AtomicType::Decimal);
}

Numbers::Numbers(const Column& column, const Column& other, std::size_t rows, NumberRules rules)
    : values_(column.scalars()), row_mask_(column.is_constant() ? 0 : SIZE_MAX) {
  if (values_ != nullptr) {
    return;
  }
  converted_ =
      WorkArray<double>(column.is_constant() ? 1 : rows, std::numeric_limits<double>::quiet_NaN());
  values_ = converted_.data();
  const bool is_wanted = other.longest_row(rows) > 0;
  TextReader texts(column);
  for_each_index(converted_.size(), [&](std::size_t row) {
    if (column.size(row) > 0 && (column.is_constant() ? is_wanted : other.size(row) > 0)) {
      converted_[row] = column.is_stored() ? to_number(texts.text(row, 0), rules)
                                           : column.value(row).front().number();
    }
  });
}

}  // namespace xmlrox
