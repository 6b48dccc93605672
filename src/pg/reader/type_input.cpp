#include "pg/reader/type_input.hpp"

#include "pg/guard.hpp"
#include "pg/reader/schema_forms.hpp"
#include "pg/text.hpp"
#include "xdm/text.hpp"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

Datum xmlrox_node_in(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg {
namespace {

// While it lives, dates and times are read alike in every session.
class FixedDateSettings {
 public:
  FixedDateSettings()
      : zone_(std::exchange(session_timezone, call_pg([] { return pg_tzset("GMT"); }))),
        order_(std::exchange(DateOrder, DATEORDER_DMY)),
        style_(std::exchange(IntervalStyle, INTSTYLE_POSTGRES)) {}
  FixedDateSettings(const FixedDateSettings&) = delete;
  FixedDateSettings& operator=(const FixedDateSettings&) = delete;
  ~FixedDateSettings() {
    session_timezone = zone_;
    DateOrder = order_;
    IntervalStyle = style_;
  }

 private:
  pg_tz* zone_;
  int order_;
  int style_;
};

}  // namespace

TypeInput::TypeInput(Oid type, int32 modifier, bool is_immutable)
    : type_(type), modifier_(modifier) {
  call_pg([&] {
    base_type_ = getBaseTypeAndTypmod(type, &modifier_);
    Oid function = InvalidOid;
    getTypeInputInfo(base_type_, &function, &input_argument_);
    fmgr_info(function, &input_);
    const TYPCATEGORY category = TypeCategory(base_type_);
    const bool is_built_in = base_type_ < FirstGenbkiObjectId;
    const bool is_enum = type_is_enum(base_type_);
    is_string_ = category == TYPCATEGORY_STRING;
    fails_cleanly_ = type == base_type_ && (is_built_in || is_enum);
    needs_fixed_settings_ = is_immutable && is_built_in &&
                            (category == TYPCATEGORY_DATETIME || category == TYPCATEGORY_TIMESPAN);
    const bool is_read_otherwise = base_type_ == XMLOID || input_.fn_addr == xmlrox_node_in;
    if (is_immutable && !needs_fixed_settings_ && !is_enum && !is_read_otherwise &&
        func_volatile(function) != PROVOLATILE_IMMUTABLE) {
      ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
              errmsg("xmlrox.value_as cannot return type %s, whose input is not immutable",
                     format_type_be(type)),
              errhint("Cast the result of xmlrox.value, or use xmlrox.rows."));
    }
  });
}

Datum TypeInput::read(std::string_view utf8) {
  if (base_type_ == TEXTOID) {
    return make_text(utf8);
  }
  if (const std::optional<Datum> value = read_schema_form(utf8, base_type_, modifier_)) {
    return *value;
  }
  const std::optional<std::string> respelled = respell_schema_form(utf8, base_type_);
  text_ = to_server(respelled ? *respelled : utf8);
  if (!needs_fixed_settings_) {
    return call_input();
  }
  if (base_type_ != INTERVALOID && depends_on_session(utf8)) {
    fail_sql(ERRCODE_INVALID_DATETIME_FORMAT,
             "the meaning of " + quoted_excerpt(utf8) + " depends on the session",
             "Use to_date or to_timestamp on xmlrox.value, or use xmlrox.rows.");
  }
  const FixedDateSettings fixed;
  return call_input();
}

Datum TypeInput::call_input() {
  return call_pg(
      [&] { return InputFunctionCall(&input_, text_.data(), input_argument_, modifier_); });
}

void TypeInput::check_domain(NullableDatum value) {
  call_pg([&] { domain_check(value.value, value.isnull, type_, &domain_state_, input_.fn_mcxt); });
}

}  // namespace xmlrox::pg
