#include "eval/functions/registry.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <memory>
#include <vector>

#include "eval/functions/definition.hpp"
#include "xdm/atomize.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

struct LibraryPrefix {
  std::string_view prefix;
  std::string_view uri;
};

constexpr auto kLibraryPrefixes = std::to_array<LibraryPrefix>(
    {{"fn", ns::kFunctions}, {"math", ns::kMath}, {"map", ns::kMap}, {"array", ns::kArray}});

// A signature is read when its name is first looked up, so a new connection pays for few.
class TableLibrary final : public FunctionLibrary {
 public:
  // A definition without a body has that of its namesake in `lender`.
  TableLibrary(std::initializer_list<Definitions> tables, const FunctionLibrary* lender)
      : lender_(lender) {
    for (const Definitions table : tables) {
      for (const Definition& definition : table) {
        std::string_view name = definition.signature.substr(0, definition.signature.find('('));
        const auto* space =
            std::ranges::find(kLibraryPrefixes, take_until(name, ':'), &LibraryPrefix::prefix);
        rows_.push_back({name, space, &definition, nullptr});
      }
    }
  }

  const Builtin* find(std::string_view uri, std::string_view local,
                      std::size_t arity) const override {
    for (Row& row : rows_) {
      if (row.local == local && row.space->uri == uri) {
        const Builtin& builtin = resolved(row);
        const std::size_t declared = builtin.signature.parameters.size();
        if (arity == declared || (builtin.is_variadic && arity > declared)) {
          return &builtin;
        }
      }
    }
    return nullptr;
  }

  bool has_name(std::string_view uri, std::string_view local) const override {
    return std::ranges::any_of(
        rows_, [&](const Row& row) { return row.local == local && row.space->uri == uri; });
  }

 private:
  struct Row {
    std::string_view local;
    const LibraryPrefix* space;
    const Definition* definition;
    std::unique_ptr<const Builtin> builtin;
  };

  const Builtin& resolved(Row& row) const {
    if (!row.builtin) {
      const std::string_view text = row.definition->signature;
      auto builtin = std::make_unique<Builtin>();
      builtin->name = {std::string(row.space->uri), std::string(row.local),
                       std::string(row.space->prefix)};
      builtin->id = row.space->uri == ns::kFunctions ? function_id(row.local) : Fn::Other;
      builtin->signature = parse_signature(text.substr(text.find('(')));
      builtin->is_variadic = text.find("...") != std::string_view::npos;
      builtin->is_xpath1 = lender_ != nullptr;
      builtin->flags = row.definition->flags;
      builtin->signature.is_updating = (builtin->flags & kUpdates) != 0;
      builtin->body = row.definition->body;
      if (builtin->body == nullptr && lender_ != nullptr) {
        builtin->body =
            lender_->find(row.space->uri, row.local, builtin->signature.parameters.size())->body;
      }
      row.builtin = std::move(builtin);
    }
    return *row.builtin;
  }

  mutable std::vector<Row> rows_;
  const FunctionLibrary* lender_;
};

bool try_convert_as_xpath1(Sequence& value, const SequenceType& type) {
  if (type.item.kind != ItemKind::Atomic) {
    // Of a node-set, a function that takes one node takes the first.
    if (type.occurrence == Occurrence::Optional && value.size() > 1) {
      value = value.slice(0, 1);
    }
    return matches(value, type);
  }
  if (value.size() != 1 || value.front().type() != type.item.atomic) {
    value = type.item.atomic == AtomicType::String ? xpath1_string(value)
                                                   : Item::from_double(xpath1_number(value));
  }
  return true;
}

[[noreturn]] void fail_argument(const Builtin& function, std::size_t index, const Sequence& value) {
  const std::string expected =
      function.is_xpath1 ? "a node-set" : describe(function.parameter(index));
  fail_query("XPTY0004",
             "argument " + std::to_string(index + 1) + " of " +
                 (function.is_xpath1 ? function.name.local : lexical_name(function.name)) +
                 "() must be " + expected + ", not " + describe_type(value));
}

}  // namespace

const FunctionLibrary& xquery_library() {
  static const TableLibrary library(
      {
          aggregate_functions(),
          array_functions(),
          context_functions(),
          resource_functions(),
          date_functions(),
          higher_order_functions(),
          id_functions(),
          map_functions(),
          name_functions(),
          node_functions(),
          numeric_functions(),
          regex_functions(),
          sequence_functions(),
          string_functions(),
          substring_functions(),
          uri_functions(),
          format_functions(),
          json_functions(),
          serialization_functions(),
      },
      nullptr);
  return library;
}

const FunctionLibrary& xpath1_library() {
  static const TableLibrary library({xpath1_functions()}, &xquery_library());
  return library;
}

Sequence call_builtin(const Builtin& function, CallContext& context, Arguments arguments) {
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const SequenceType& type = function.parameter(index);
    if (!(function.is_xpath1 ? try_convert_as_xpath1(arguments[index], type)
                             : try_convert(arguments[index], type))) [[unlikely]] {
      fail_argument(function, index, arguments[index]);
    }
  }
  return function.body(context, arguments);
}

}  // namespace xmlrox
