#include "pg/text.hpp"

#include "pg/guard.hpp"
#include "pg/unrestorable_xml.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kMaxMessageBytes = std::size_t{1} << 16;

int checked_value_length(std::string_view bytes) {
  if (bytes.size() > MaxAllocSize - VARHDRSZ) {
    fail(ErrorKind::LimitExceeded, "the result is longer than the 1 GB that a value can hold");
  }
  return static_cast<int>(bytes.size());
}

std::string_view recode(std::string_view source, char* (*convert)(const char*, int, int)) {
  if (is_plain_ascii(source)) {
    return source;
  }
  const int length = checked_value_length(source);
  const char* result = call_pg([&] { return convert(source.data(), length, PG_UTF8); });
  return result == source.data() ? source : std::string_view(result);
}

// The conversion from UTF-8, or InvalidOid when none is needed or can be looked up.
Oid conversion_from_utf8() {
  return database_holds_utf8() || !IsTransactionState()
             ? InvalidOid
             : FindDefaultConversionProc(PG_UTF8, GetDatabaseEncoding());
}

struct ServerCharacter {
  int utf8_length = 1;
  std::array<char, MAX_CONVERSION_GROWTH * MAX_MULTIBYTE_CHAR_LEN + 1> bytes{};  // empty if none
};

ServerCharacter convert_first_character(std::string_view utf8, Oid conversion) {
  ServerCharacter result;
  const auto* source = reinterpret_cast<const unsigned char*>(utf8.data());
  const int length = pg_utf_mblen(source);
  if (static_cast<std::size_t>(length) > utf8.size() || !pg_utf8_islegal(source, length)) {
    return result;
  }
  result.utf8_length = length;
  if (length == 1 || database_holds_utf8()) {
    std::memcpy(result.bytes.data(), source, length);
  } else if (OidIsValid(conversion)) {
    pg_do_encoding_conversion_buf(conversion, PG_UTF8, GetDatabaseEncoding(),
                                  const_cast<unsigned char*>(source), length,
                                  reinterpret_cast<unsigned char*>(result.bytes.data()),
                                  static_cast<int>(result.bytes.size()), true);
  }
  return result;
}

// Of a start of `utf8` that converts; zero if its first character does not. It goes by pieces and
// not by characters, since some encodings have a pair of characters but not the second alone.
std::size_t convertible_length(std::string_view utf8, Oid conversion) {
  constexpr std::size_t kPieceBytes = 2048;
  const auto length = static_cast<int>(std::min(utf8.size(), kPieceBytes));
  const int valid = pg_encoding_verifymbstr(PG_UTF8, utf8.data(), length);
  if (database_holds_utf8()) {
    return valid;
  }
  std::array<unsigned char, kPieceBytes * MAX_CONVERSION_GROWTH + 1> converted{};
  return !OidIsValid(conversion)
             ? 0
             : pg_do_encoding_conversion_buf(
                   conversion, PG_UTF8, GetDatabaseEncoding(),
                   reinterpret_cast<unsigned char*>(const_cast<char*>(utf8.data())), valid,
                   converted.data(), static_cast<int>(converted.size()), true);
}

// Follows serialized XML far enough to know where a character reference means a character.
class MarkupTracker {
 public:
  bool allows_reference() const { return closer_.empty() || quote_ != 0; }

  void advance(std::string_view rest) {
    if (closer_.empty()) {
      closer_ = closer_of(rest);
    } else if (quote_ != 0) {
      quote_ = rest.front() == quote_ ? '\0' : quote_;
    } else if (rest.starts_with(closer_)) {
      closer_ = {};
    } else if (closer_ == ">" && (rest.front() == '"' || rest.front() == '\'')) {
      quote_ = rest.front();
    }
  }

 private:
  static std::string_view closer_of(std::string_view rest) {
    if (rest.starts_with("<!--")) {
      return "-->";
    }
    if (rest.starts_with("<?")) {
      return "?>";
    }
    return rest.starts_with('<') ? ">" : "";
  }

  std::string_view closer_;
  char quote_ = 0;
};

std::string_view recode_markup(std::string_view utf8) {
  const Oid conversion = conversion_from_utf8();
  MarkupTracker markup;
  StringInfoData out;
  initStringInfo(&out);
  while (!utf8.empty()) {
    CHECK_FOR_INTERRUPTS();
    const ServerCharacter character = convert_first_character(utf8, conversion);
    if (character.bytes[0] != 0) {
      appendStringInfoString(&out, character.bytes.data());
    } else if (character.utf8_length > 1 && markup.allows_reference()) {
      appendStringInfo(&out, "&#x%X;",
                       utf8_to_unicode(reinterpret_cast<const unsigned char*>(utf8.data())));
    } else {  // for the server's own complaint
      appendStringInfoString(&out, pg_any_to_server(utf8.data(), character.utf8_length, PG_UTF8));
    }
    markup.advance(utf8);
    utf8.remove_prefix(character.utf8_length);
  }
  return {out.data, static_cast<std::size_t>(out.len)};
}

}  // namespace

bool is_plain_ascii(std::string_view bytes) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t seen = 0;
  std::size_t at = 0;
  for (; at + sizeof(seen) <= bytes.size(); at += sizeof(seen)) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data() + at, sizeof(word));
    seen |= word | (word - kOnes);
  }
  for (; at < bytes.size(); ++at) {
    const std::uint64_t byte = static_cast<unsigned char>(bytes[at]);
    seen |= byte | (byte - 1);
  }
  return (seen & (kOnes << 7)) == 0;
}

bool database_holds_utf8() {
  return GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII;
}

std::string_view bytes_of(Datum value) {
  auto* plain = reinterpret_cast<varlena*>(DatumGetPointer(value));
  if (VARATT_IS_EXTERNAL(plain) || VARATT_IS_COMPRESSED(plain)) {
    plain = call_pg([&] { return pg_detoast_datum_packed(plain); });
  }
  return {VARDATA_ANY(plain), VARSIZE_ANY_EXHDR(plain)};
}

std::string_view to_utf8(std::string_view server_text) {
  return GetDatabaseEncoding() == PG_UTF8 ? server_text : recode(server_text, pg_server_to_any);
}

std::string_view comparable_text(Datum text_value) {
  return database_holds_utf8() ? bytes_of(text_value) : utf8_of(text_value);
}

std::string_view to_server(std::string_view utf8) {
  return recode(utf8, pg_any_to_server);
}

bool server_can_hold(std::string_view utf8) {
  if (is_plain_ascii(utf8)) {
    return true;
  }
  return call_pg([&] {
    const Oid conversion = conversion_from_utf8();
    std::string_view rest = utf8;
    while (!rest.empty()) {
      CHECK_FOR_INTERRUPTS();
      const std::size_t length = convertible_length(rest, conversion);
      if (length == 0) {
        return false;
      }
      rest.remove_prefix(length);
    }
    return true;
  });
}

char* to_server_cstring(std::string_view utf8) {
  const std::string_view converted = to_server(utf8);
  return call_pg(
      [&] { return pnstrdup(converted.empty() ? "" : converted.data(), converted.size()); });
}

Datum make_text(std::string_view utf8) {
  return make_varlena(to_server(utf8));
}

std::string_view markup_to_server(std::string_view utf8) {
  return database_holds_utf8() || is_plain_ascii(utf8)
             ? to_server(utf8)
             : call_pg([&] { return recode_markup(utf8); });
}

Datum make_xml(std::string_view utf8) {
  note_xml_value(utf8);
  return make_varlena(markup_to_server(utf8));
}

Datum make_varlena(std::string_view bytes) {
  const std::size_t size = VARHDRSZ + checked_value_length(bytes);
  // With this flag and a valid size, palloc raises no error and needs no guard.
  auto* value = static_cast<varlena*>(palloc_extended(size, MCXT_ALLOC_NO_OOM));
  if (value == nullptr) {
    throw std::bad_alloc();
  }
  SET_VARSIZE(value, size);
  bytes.copy(VARDATA(value), bytes.size());
  return PointerGetDatum(value);
}

char* printable(std::string_view utf8) {
  utf8 = utf8.substr(0, kMaxMessageBytes);
  const Oid conversion = is_plain_ascii(utf8) ? InvalidOid : conversion_from_utf8();
  StringInfoData out;
  initStringInfo(&out);
  while (!utf8.empty()) {
    const ServerCharacter character = convert_first_character(utf8, conversion);
    appendStringInfoString(&out, character.bytes[0] != 0 ? character.bytes.data() : "?");
    utf8.remove_prefix(character.utf8_length);
  }
  return out.data;
}

}  // namespace xmlrox::pg
