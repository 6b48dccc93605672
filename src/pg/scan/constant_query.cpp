#include "pg/scan/constant_query.hpp"

#include "base/error.hpp"
#include "engine/written_names.hpp"
#include "pg/call/json_arguments.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/guard.hpp"
#include "pg/schema/stored_resources.hpp"
#include "pg/text.hpp"

extern "C" {
#include "utils/array.h"
}

namespace xmlrox::pg::plan {
namespace {

std::shared_ptr<const xmlrox::Query> compile_in_call(std::optional<Datum> text_argument,
                                                     Signature signature, const List* arguments,
                                                     Imports imports = Imports::Refused) {
  const auto namespaces = constant_argument(arguments, signature.namespaces_position());
  const auto variables = constant_argument(arguments, signature.variables_position());
  if (!text_argument || !namespaces) {
    return nullptr;
  }
  try {
    const std::string_view text = utf8_of(*text_argument);
    CompileOptions options = signature.compile_options();
    if (imports == Imports::Read && !signature.is_immutable()) {
      options.resources = users_resources();
    }
    options.namespaces = read_namespaces(*namespaces);
    if (variables) {
      for (const auto& variable : read_variables(*variables)) {
        options.variables.push_back(variable.first);
      }
    } else {
      // The variables are often made for each row, so every name in the text is taken to be bound.
      options.variables = written_variables(text, options);
    }
    return compiled_query(text, options);
  } catch (const Error&) {
    return nullptr;
  }
}

}  // namespace

std::optional<Datum> constant_argument(const List* arguments, int position) {
  const auto* argument = static_cast<const Const*>(list_nth(arguments, position));
  return IsA(argument, Const) && !argument->constisnull ? std::optional(argument->constvalue)
                                                        : std::nullopt;
}

std::shared_ptr<const xmlrox::Query> constant_query(Signature signature, const List* arguments,
                                                    Imports imports) {
  return signature.kind == CallKind::Nodes
             ? nullptr
             : compile_in_call(constant_argument(arguments, signature.text_position()), signature,
                               arguments, imports);
}

std::optional<PallocArray<Datum>> constant_columns(Signature signature, const List* arguments) {
  const std::optional<Datum> array = constant_argument(arguments, signature.columns_position());
  if (!array || array_contains_nulls(DatumGetArrayTypeP(*array))) {
    return std::nullopt;
  }
  PallocArray<Datum> paths;
  NullableDatum path{};
  for (ArrayIterator all = array_create_iterator(DatumGetArrayTypeP(*array), 0, nullptr);
       array_iterate(all, &path.value, &path.isnull);) {
    paths.push_back(path.value);
  }
  return paths;
}

bool may_number_rows(Signature signature, const List* arguments) {
  if (!signature.is_table()) {
    return false;
  }
  const std::optional<PallocArray<Datum>> paths = constant_columns(signature, arguments);
  return !paths || call_cpp([&] {
    return std::ranges::any_of(paths.value(), [&](Datum path) {
      const auto query = compile_in_call(path, signature, arguments);
      return query == nullptr || query->traits().uses_position || query->traits().uses_size;
    });
  });
}

Environment constant_environment(Signature signature, const List* arguments) {
  Environment environment;
  if (const auto variables = constant_argument(arguments, signature.variables_position())) {
    environment.variables = read_variables(*variables);
  }
  return environment;
}

}  // namespace xmlrox::pg::plan
