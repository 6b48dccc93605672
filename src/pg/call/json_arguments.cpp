#include "pg/call/json_arguments.hpp"

#include "pg/guard.hpp"
#include "pg/json_reader.hpp"
#include "pg/text.hpp"
#include "xdm/array.hpp"
#include "xdm/cast.hpp"
#include "xdm/map.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "utils/fmgrprotos.h"
#include "utils/jsonb.h"
}

namespace xmlrox::pg {
namespace {

// JSON has characters that XML lacks, and they would make the result ill-formed.
std::string_view json_string(const JsonbValue& value) {
  const std::string_view text =
      to_utf8({value.val.string.val, static_cast<std::size_t>(value.val.string.len)});
  for (std::size_t position = 0; position < text.size();) {
    check_interrupts();
    if (!is_xml_char(next_codepoint(text, position))) {
      fail(ErrorKind::InvalidArgument, "a JSON argument has a character that XML does not allow");
    }
  }
  return text;
}

template <typename Visit>
void for_each_member(Datum json, std::string_view argument, Visit visit) {
  JsonbContainer* object = call_pg([&] { return &DatumGetJsonbP(json)->root; });
  if (!JsonContainerIsObject(object)) {
    fail(ErrorKind::InvalidArgument, std::string(argument) + " must be a JSON object");
  }
  if (JsonContainerSize(object) == 0) {
    return;
  }
  JsonReader reader(object);
  while (const std::optional<JsonbValue> key = reader.take()) {
    check_interrupts();
    visit(std::string(json_string(*key)), reader.take().value_or(JsonbValue{}));
  }
}

Item json_number(const JsonbValue& value) {
  const std::string_view digits = call_pg([&] {
    return DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(value.val.numeric)));
  });
  const AtomicType exact =
      digits.find('.') == std::string_view::npos ? AtomicType::Integer : AtomicType::Decimal;
  try {
    return cast_text(digits, exact);
  } catch (const Error&) {
    return cast_text(digits, AtomicType::Double);  // it has more digits than those hold
  }
}

Sequence json_items(const JsonbValue& value);

Item json_container(JsonbContainer* container) {
  check_stack();
  JsonReader reader(container);
  if (JsonContainerIsArray(container)) {
    const Ref<Array> array = make_ref<Array>();
    while (const std::optional<JsonbValue> element = reader.take()) {
      array->push_back(json_items(*element));
    }
    return Item::from_function(array);
  }
  const Ref<Map> map = make_ref<Map>();
  while (const std::optional<JsonbValue> key = reader.take()) {
    Item name = Item::from_string(json_string(*key));
    map->put(std::move(name), json_items(reader.take().value_or(JsonbValue{})));
  }
  return Item::from_function(map);
}

// One item, or none for null.
Sequence json_items(const JsonbValue& value) {
  check_interrupts();
  switch (value.type) {
    case jbvString:
      return Item::from_string(json_string(value));
    case jbvNumeric:
      return json_number(value);
    case jbvBool:
      return Item::from_boolean(value.val.boolean);
    case jbvBinary:
      return json_container(value.val.binary.data);
    default:
      return {};
  }
}

}  // namespace

decltype(CompileOptions::namespaces) read_namespaces(Datum json) {
  decltype(CompileOptions::namespaces) namespaces;
  for_each_member(json, "namespaces", [&](const std::string& prefix, const JsonbValue& uri) {
    if (!prefix.empty() && !is_ncname(prefix)) {
      fail(ErrorKind::InvalidArgument, quoted_excerpt(prefix) + " is not a namespace prefix");
    }
    if (uri.type != jbvString) {
      fail(ErrorKind::InvalidArgument,
           "the namespace of prefix " + quoted_excerpt(prefix) + " must be a string");
    }
    namespaces.emplace(prefix, json_string(uri));
  });
  return namespaces;
}

decltype(Environment::variables) read_variables(Datum json) {
  decltype(Environment::variables) variables;
  for_each_member(json, "variables", [&](const std::string& name, const JsonbValue& value) {
    Sequence& items = variables[name];
    if (value.type != jbvBinary || !JsonContainerIsArray(value.val.binary.data)) {
      items = json_items(value);
      return;
    }
    JsonReader elements(value.val.binary.data);
    while (const std::optional<JsonbValue> element = elements.take()) {
      items.append(json_items(*element));
    }
  });
  return variables;
}

}  // namespace xmlrox::pg
