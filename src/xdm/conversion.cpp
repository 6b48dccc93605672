// The function conversion rules.
#include <memory>

#include "base/error.hpp"
#include "xdm/atomize.hpp"
#include "xdm/cast.hpp"
#include "xdm/function_item.hpp"
#include "xdm/sequence_type.hpp"

namespace xmlrox {
namespace {

// A function seen through another signature, which is checked at each call.
class CoercedFunction final : public FunctionItem {
 public:
  CoercedFunction(Item function, std::shared_ptr<const Signature> signature)
      : function_(std::move(function)), signature_(std::move(signature)) {}

  const QName* name() const override {
    check_stack();
    return function_.function().name();
  }
  const Signature& signature() const override { return *signature_; }

  Sequence call(std::span<Sequence> arguments) const override {
    check_stack();
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      convert(arguments[index], signature_->parameters[index], "an argument of a function item");
    }
    Sequence result = function_.function().call(arguments);
    convert(result, signature_->result, "the result of a function item");
    return result;
  }

 private:
  Item function_;
  std::shared_ptr<const Signature> signature_;
};

Item promote(const Item& item, AtomicType target) {
  const AtomicType type = item.type();
  const bool converts = (type == AtomicType::UntypedAtomic && target != AtomicType::AnyAtomic) ||
                        (target == AtomicType::Double && is_numeric(type)) ||
                        (target == AtomicType::Float && derives_from(type, AtomicType::Decimal)) ||
                        (target == AtomicType::String && type == AtomicType::AnyUri);
  if (type == AtomicType::UntypedAtomic && target == AtomicType::Notation) {
    fail_query("XPTY0117", "an untyped value cannot be converted to xs:NOTATION");
  }
  return converts ? cast(item, target) : item;
}

Item coerce(const Item& item, const std::shared_ptr<const Signature>& signature) {
  if (!item.is_function() || item.function().arity() != signature->parameters.size() ||
      &item.function().signature() == signature.get() || item.function().signature().is_updating) {
    return item;
  }
  return Item::from_function(make_ref<CoercedFunction>(item, signature));
}

}  // namespace

bool try_convert(Sequence& value, const SequenceType& type) {
  const bool coerces = type.item.kind == ItemKind::Function && type.item.signature;
  if (!coerces && matches(value, type)) [[likely]] {
    return true;
  }
  if (!coerces && (type.item.kind != ItemKind::Atomic || type.occurrence == Occurrence::Empty)) {
    return false;
  }
  if (!coerces) {
    value = atomize(std::move(value));
  }
  if (value.size() > 1 && is_any_of(type.occurrence, Occurrence::One, Occurrence::Optional)) {
    return false;
  }
  Sequence converted;
  for (const Item& item : value) {
    converted.push_back(coerces ? coerce(item, type.item.signature)
                                : promote(item, type.item.atomic));
  }
  value = std::move(converted);
  return matches(value, type);
}

void convert(Sequence& value, const SequenceType& type, std::string_view role) {
  if (!try_convert(value, type)) [[unlikely]] {
    fail_query("XPTY0004",
               std::string(role) + " must be " + describe(type) + ", not " + describe_type(value));
  }
}

}  // namespace xmlrox
