// Turns the items of a path into a value of an SQL type, for a column of `rows` or for `value_as`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pg/reader/reader.hpp"
#include "pg/reader/type_input.hpp"
#include "pg/tables/json_converter.hpp"

namespace xmlrox::pg {

// The values that `try_rows` has made NULL.
struct Refusals {
  template <typename Describe>
  void add(const Describe& describe) {
    if (count++ == 0) {
      first = describe();
    }
  }

  // If there are any, and then forgets them.
  void warn();

  std::uint64_t count = 0;
  std::string first;
};

class Converter {
 public:
  // A refused value is an error, unless `refusals` takes it. `context` is the source that the path
  // runs on, for messages. All must outlive this, as must the current memory context.
  Converter(const ColumnType& column, const Call& call, const Source& context, Refusals* refusals);

  // Otherwise it needs all items, or more than a value.
  bool needs_first_node_only() const { return !is_array_ && form_ == Form::Text; }
  bool is_array() const { return is_array_; }

  NullableDatum of_nothing();
  NullableDatum of_node(const Item& node);

  // From the current item on.
  NullableDatum of_items(Rows& items, bool may_be_constructed);

  // What messages call the value: `column "qty"`, or `the result`.
  const std::string& subject() const { return subject_; }

 private:
  enum class Form : std::uint8_t { Text, Xml, Doc, Node, Jsonb };

  NullableDatum of_item(Rows& items, bool may_be_constructed);
  NullableDatum of_atomic(Rows& items, const Item& item);
  NullableDatum of_text(std::string_view text, const Item& item);
  NullableDatum checked(NullableDatum value, const Item& item);
  NullableDatum collect_array(Rows& items, bool may_be_constructed);
  template <typename Make>
  NullableDatum unless_refused(const Item& item, const Make& make);
  std::string describe_value(const Item& item);

  bool is_array_;
  Oid element_type_;  // its own, unless it is an array
  TypeInput input_;
  Form form_ = Form::Text;
  std::string subject_;
  const Call& call_;
  const Source& context_;
  Refusals* refusals_;
  JsonConverter json_;
  std::string scratch_;
};

}  // namespace xmlrox::pg
