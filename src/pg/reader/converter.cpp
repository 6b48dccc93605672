#include "pg/reader/converter.hpp"

#include "pg/doc/doc_value.hpp"
#include "pg/guard.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/item_reader.hpp"
#include "pg/text.hpp"
#include "xdm/atomize.hpp"
#include "xdm/floating.hpp"
#include "xdm/node_place.hpp"
#include "xdm/nodes.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"

Datum xmlrox_node_in(PG_FUNCTION_ARGS);
Datum xmlrox_doc_in(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg {
namespace {

// InvalidOid unless the type is a plain array.
Oid element_type_of(Oid type) {
  return call_pg([&] {
    const Oid element = get_element_type(type);
    return OidIsValid(element) && get_array_type(element) == type ? element : InvalidOid;
  });
}

bool is_nil(const Item& item) {
  const std::optional<Node> nil =
      item.is_node() && item.node_kind() == NodeKind::Element && item.tree().may_have_namespaces()
          ? find_attribute(item.node(), ns::kSchemaInstance, "nil")
          : std::nullopt;
  std::string scratch;
  const std::string_view value = nil ? trim_space(nil->value(scratch)) : "";
  return value == "true" || value == "1";
}

// The fault is in the value, as opposed to a cancel or a lack of memory.
bool is_refusal(const ServerError& error) {
  const int category = ERRCODE_TO_CATEGORY(error.data()->sqlerrcode);
  return category == ERRCODE_DATA_EXCEPTION || category == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION;
}

void add_detail(ErrorData& error, const std::string& detail) {
  call_pg([&] {
    const char* own = printable(detail);
    error.detail =
        MemoryContextStrdup(GetMemoryChunkContext(&error),
                            error.detail == nullptr ? own : psprintf("%s\n%s", own, error.detail));
  });
}

template <typename Make>
NullableDatum in_subtransaction(const Make& make) {
  MemoryContext const memory = CurrentMemoryContext;
  ResourceOwner const owner = CurrentResourceOwner;
  const auto leave = [&](void (*end)()) {
    call_pg(end);
    MemoryContextSwitchTo(memory);
    CurrentResourceOwner = owner;
  };
  call_pg([] { BeginInternalSubTransaction(nullptr); });
  MemoryContextSwitchTo(memory);
  NullableDatum value = kNullDatum;
  try {
    value = make();
  } catch (...) {
    leave(RollbackAndReleaseCurrentSubTransaction);
    throw;
  }
  leave(ReleaseCurrentSubTransaction);
  return value;
}

}  // namespace

void Refusals::warn() {
  if (const std::uint64_t values = std::exchange(count, 0); values > 0) {
    report(WARNING, ERRCODE_WARNING,
           values == 1
               ? "1 value was refused by its type, and is null"
               : std::to_string(values) + " values were refused by their types, and are null",
           {}, "The first is " + first + ".");
  }
}

Converter::Converter(const ColumnType& column, const Call& call, const Source& context,
                     Refusals* refusals)
    : is_array_(OidIsValid(element_type_of(column.type))),
      element_type_(is_array_ ? element_type_of(column.type) : column.type),
      input_(element_type_, column.modifier, call.signature().kind == CallKind::ValueAs),
      subject_(call.signature().kind == CallKind::ValueAs
                   ? "the result"
                   : "column \"" + std::string(to_utf8(NameStr(column.name))) + '"'),
      call_(call),
      context_(context),
      refusals_(refusals) {
  if (input_.base_type() == XMLOID) {
    form_ = Form::Xml;
  } else if (input_.function() == xmlrox_doc_in) {
    form_ = Form::Doc;
  } else if (input_.function() == xmlrox_node_in) {
    form_ = Form::Node;
  } else if (input_.base_type() == JSONBOID) {
    form_ = Form::Jsonb;
  }
}

template <typename Make>
NullableDatum Converter::unless_refused(const Item& item, const Make& make) {
  try {
    return refusals_ == nullptr || input_.fails_cleanly() ? make() : in_subtransaction(make);
  } catch (const ServerError& error) {
    if (!is_refusal(error)) {
      throw;
    }
    if (refusals_ == nullptr) {
      add_detail(*error.data(), "It is " + describe_value(item) + ".");
      throw;
    }
    refusals_->add(
        [&] { return describe_value(item) + ": " + std::string(to_utf8(error.what())); });
  }
  input_.check(kNullDatum);
  return kNullDatum;
}

std::string Converter::describe_value(const Item& item) {
  std::string text = item.is_node() || item.is_atomic()
                         ? "the value " + quoted_excerpt(string_value(item))
                         : "the value";
  text += " for " + subject_;
  if (item.is_node()) {
    return text + ", at " + describe_place(item.node());
  }
  return context_.node ? text + ", from " + describe_place(*context_.node) : text;
}

NullableDatum Converter::checked(NullableDatum value, const Item& item) {
  return input_.base_type() == element_type_ ? value : unless_refused(item, [&] {
    input_.check(value);
    return value;
  });
}

NullableDatum Converter::of_nothing() {
  return is_array_ ? not_null(call_pg(
                         [&] { return PointerGetDatum(construct_empty_array(element_type_)); }))
                   : checked(kNullDatum, {});
}

NullableDatum Converter::of_node(const Item& node) {
  return of_text(node.node_value(scratch_), node);
}

NullableDatum Converter::of_items(Rows& items, bool may_be_constructed) {
  return is_array_ ? collect_array(items, may_be_constructed) : of_item(items, may_be_constructed);
}

NullableDatum Converter::of_item(Rows& items, bool may_be_constructed) {
  const Item item = items.item();
  switch (form_) {
    case Form::Jsonb:
      if (!holds_json_text(item)) {
        return checked(not_null(json_.convert(item.node(), call_)), item);
      }
      [[fallthrough]];
    case Form::Text:
      return item.is_node() ? of_node(item) : of_atomic(items, item);
    case Form::Doc:
      return checked(not_null(doc_from_items(items, !is_array_, may_be_constructed)), item);
    case Form::Node: {
      const std::optional<StoredNode> node = collection_node(items);
      return checked(node ? NodeFields().get(Field::Node, *node) : kNullDatum, item);
    }
    case Form::Xml:
      break;
  }
  std::string xml;
  do {
    check_interrupts();
    items.serialize(xml);
  } while (!is_array_ && items.next());
  return checked(not_null(make_xml(xml)), item);
}

// Or a map or an array.
NullableDatum Converter::of_atomic(Rows& items, const Item& item) {
  const Oid type = input_.base_type();
  if (is_binary(item.type()) && type == BYTEAOID) {
    return checked(not_null(make_varlena(item.string())), item);
  }
  if (item.is_function() && (type == JSONBOID || type == JSONOID)) {
    SerializationParameters as_json;
    as_json.method = OutputMethod::Json;
    return of_text(serialize(item, as_json), item);
  }
  // A sum of nodes is a double, which XQuery writes as 1.0E6.
  if (item.type() == AtomicType::Double && std::isfinite(item.number()) && item.number() != 0 &&
      is_any_of(type, INT2OID, INT4OID, INT8OID)) {
    std::string digits;
    ShortestDigits(item.number()).append_plain(digits);
    return of_text(digits, item);
  }
  return of_text(items.value(), item);
}

NullableDatum Converter::of_text(std::string_view text, const Item& item) {
  const std::string_view trimmed = trim_space(text);
  std::string white_space;  // the search for xsi:nil may take the text's buffer
  if (trimmed.empty()) {
    text = white_space = text;
    if (!input_.is_string() || is_nil(item)) {
      return checked(kNullDatum, item);
    }
  }
  return unless_refused(item, [&] {
    const NullableDatum value = not_null(input_.read(input_.is_string() ? text : trimmed));
    input_.check(value);
    return value;
  });
}

NullableDatum Converter::collect_array(Rows& items, bool may_be_constructed) {
  ArrayBuildState* array =
      call_pg([&] { return initArrayResult(element_type_, CurrentMemoryContext, false); });
  do {
    check_interrupts();
    const NullableDatum element = of_item(items, may_be_constructed);
    call_pg([&] {
      accumArrayResult(array, element.value, element.isnull, element_type_, CurrentMemoryContext);
    });
  } while (items.next());
  return not_null(call_pg([&] { return makeArrayResult(array, CurrentMemoryContext); }));
}

}  // namespace xmlrox::pg
