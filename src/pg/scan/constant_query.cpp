#include "pg/scan/constant_query.hpp"

#include "base/error.hpp"
#include "engine/written_names.hpp"
#include "pg/call/json_arguments.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {

std::optional<Datum> constant_argument(const List* arguments, int position) {
  const auto* argument = static_cast<const Const*>(list_nth(arguments, position));
  return IsA(argument, Const) && !argument->constisnull ? std::optional(argument->constvalue)
                                                        : std::nullopt;
}

std::shared_ptr<const xmlrox::Query> constant_query(Signature signature, const List* arguments) {
  if (signature.kind == CallKind::Nodes) {
    return nullptr;
  }
  const auto text_argument = constant_argument(arguments, signature.text_position());
  const auto namespaces = constant_argument(arguments, signature.namespaces_position());
  const auto variables = constant_argument(arguments, signature.variables_position());
  if (!text_argument || !namespaces) {
    return nullptr;
  }
  try {
    const std::string_view text = utf8_of(*text_argument);
    CompileOptions options;
    options.language = signature.language();
    options.namespaces = read_namespaces(*namespaces);
    if (variables) {
      for (const auto& variable : read_variables(*variables, options.language)) {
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

Environment constant_environment(Signature signature, const List* arguments) {
  Environment environment;
  if (const auto variables = constant_argument(arguments, signature.variables_position())) {
    environment.variables = read_variables(*variables, signature.language());
  }
  return environment;
}

}  // namespace xmlrox::pg::plan
