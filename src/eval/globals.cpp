// The part of Evaluator that gives the context item and the global variables their values.
#include "eval/evaluator.hpp"

namespace xmlrox {
namespace {

std::string describe_variable(const Binding& variable) {
  return variable.is_declared() ? "$" + lexical_name(variable.name) : "the context item";
}

Sequence as_xpath1_value(const Sequence& value, const Binding& variable) {
  Sequence converted;
  for (const Item& item : value) {
    if (item.is_function()) {
      fail_query("XPTY0004", describe_variable(variable) +
                                 " holds an object or a nested array; read its members with ?key");
    }
    converted.push_back(is_numeric(item.type()) ? Item::from_double(item.number()) : item);
  }
  return converted;
}

}  // namespace

void check_declared_type(const Binding& variable, const Sequence& value) {
  if (variable.type && !matches(value, *variable.type)) {
    fail_query("XPTY0004", describe_variable(variable) + " must be " + describe(*variable.type) +
                               ", not " + describe_type(value));
  }
}

Focus Evaluator::start(Item context, std::size_t position, std::size_t size) {
  const std::optional<Global>& declared = module_.context_item;
  const bool is_given = !context.is_absent() || source_ != nullptr;
  initial_focus_ = {nullptr, position, size};
  if (declared && declared->initializer.expr != nullptr && !(declared->is_external && is_given)) {
    context = initialize(*declared).front();
  } else if (declared && is_given) {
    for (const Item& item : context.is_absent() ? source_documents() : Sequence(context)) {
      check_declared_type(declared->variable, item);
    }
  }
  for (const Binding& wanted : module_.context_types) {
    if (!context.is_absent() || is_given) {
      for (const Item& item : context.is_absent() ? source_documents() : Sequence(context)) {
        check_declared_type(wanted, item);
      }
    }
  }
  initial_item_ = std::move(context);
  initial_focus_.item = initial_item_.is_absent() ? nullptr : &initial_item_;
  initial_focus_.is_source = initial_item_.is_absent() && source_ != nullptr;
  return initial_focus_;
}

const Sequence& Evaluator::source_documents() {
  if (!source_documents_) {
    source_documents_ = documents_of(*source_);
  }
  return *source_documents_;
}

const Item& Evaluator::only_source_document(const Focus& focus) {
  if (!focus.is_source) {
    fail_query("XPDY0002", "there is no context item here");
  }
  if (source_documents().size() != 1) {
    fail_query("XPDY0002", "this needs one context item, but the source has " +
                               std::to_string(source_documents().size()) + " documents");
  }
  return source_documents().front();
}

const Sequence& Evaluator::global(Slot index) {
  GlobalValue& state = globals_[index];
  if (state.value) {
    return *state.value;
  }
  const Global& declared = module_.globals[index];
  if (std::exchange(state.is_pending, true)) {
    fail_query("XQDY0054", describe_variable(declared.variable) + " depends on itself");
  }
  try {
    return state.value.emplace(initialize(declared));
  } catch (Error& error) {
    state.is_pending = false;
    locate(error, declared.variable.offset);
    throw InitializerError(error);
  }
}

Sequence Evaluator::initialize(const Global& global) {
  const auto& given = environment_.variables;
  Sequence value;
  if (const auto found = global.host_name ? given.find(*global.host_name) : given.end();
      found != given.end()) {
    value = module_.is_xpath1() ? as_xpath1_value(found->second, global.variable) : found->second;
    // A host's numbers cannot say which type they are, so they may be promoted.
    if (Sequence promoted = value;
        global.variable.type && try_convert(promoted, *global.variable.type)) {
      value = std::move(promoted);
    }
  } else if (global.initializer.expr != nullptr) {
    Frame frame(global.initializer);
    const Activation activation(*this, frame);
    value = evaluate(*global.initializer.expr, initial_focus_);
  } else {
    fail_query("XPDY0002", "no value was given for " + describe_variable(global.variable));
  }
  check_declared_type(global.variable, value);
  return value;
}

}  // namespace xmlrox
