#include "schema/schema.hpp"

#include "base/error.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

std::string SchemaReader::read(const std::optional<Resource>& part, std::string_view uri) {
  if (!part) {
    fail(ErrorKind::MissingResource,
         "\"" + root_.name() + "\" refers to \"" + std::string(uri) +
             "\", which is no resource of its collection",
         "Files and URLs are never read. Store its text in the table resources, under that uri.");
  }
  std::string text = resources_.read(*part);
  bytes_ += text.size();
  if (++parts_ > kMaxSchemaParts || bytes_ > kMaxSchemaBytes) {
    fail(ErrorKind::LimitExceeded, "\"" + root_.name() + "\" has more than " +
                                       std::to_string(kMaxSchemaParts) + " parts or " +
                                       std::to_string(kMaxSchemaBytes >> 20U) + " MB");
  }
  return text;
}

void refuse_schema(std::string_view name, std::string_view reason, std::string_view hint) {
  fail(ErrorKind::InvalidSchema,
       "\"" + std::string(name) + "\" is no usable schema: " + std::string(reason), hint);
}

std::string readable_message(std::string_view message) {
  std::string readable = collapse_space(message);
  for (int cut = 0; cut < 3 && !is_valid_utf8(readable); ++cut) {
    readable.pop_back();
  }
  if (!is_valid_utf8(readable)) {
    std::ranges::replace_if(
        readable, [](char c) { return static_cast<unsigned char>(c) >= 0x80; }, '?');
  }
  return readable;
}

}  // namespace xmlrox
