#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// Reads text as a value of one SQL type: in XML Schema's forms first, then in the type's own.
class TypeInput {
 public:
  // With `is_immutable` no setting of the session counts, and a type that needs one is refused. It
  // keeps what it looks up in the current memory context.
  TypeInput(Oid type, int32 modifier, bool is_immutable);

  // Under any domains.
  Oid base_type() const { return base_type_; }
  PGFunction function() const { return input_.fn_addr; }
  bool is_string() const { return is_string_; }

  // Whether its refusal of a value leaves nothing for the abort of a transaction to clean up.
  bool fails_cleanly() const { return fails_cleanly_; }

  // As the base type. Unless that is a string type, `utf8` has no white space around it.
  Datum read(std::string_view utf8);

  // Fails if a domain does not allow the value.
  void check(NullableDatum value) {
    if (type_ != base_type_) {
      check_domain(value);
    }
  }

 private:
  Datum call_input();
  void check_domain(NullableDatum value);

  Oid type_;
  Oid base_type_ = InvalidOid;
  int32 modifier_;
  FmgrInfo input_{};
  Oid input_argument_ = InvalidOid;
  void* domain_state_ = nullptr;
  bool is_string_ = false;
  bool fails_cleanly_ = false;
  bool needs_fixed_settings_ = false;
  std::string text_;
};

}  // namespace xmlrox::pg
