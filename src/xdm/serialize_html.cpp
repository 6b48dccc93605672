#include "xdm/serialize_html.hpp"

#include "base/host.hpp"

namespace xmlrox::html {
namespace {

// `words` has a space before and after each.
bool is_among(std::string_view words, std::string_view name) {
  return !name.empty() && words.find(" " + std::string(name) + " ") != std::string_view::npos;
}

}  // namespace

bool is_unprefixed_namespace(std::string_view uri) {
  return uri == kXhtmlNamespace || uri == "http://www.w3.org/2000/svg" ||
         uri == "http://www.w3.org/1998/Math/MathML";
}

bool is_void_element(std::string_view name, bool is_html5) {
  return is_among(" area base br col embed hr img input link meta param ", name) ||
         is_among(is_html5 ? " keygen source track wbr " : " basefont frame isindex ", name);
}

bool is_inline_element(std::string_view name) {
  return is_among(
      " a abbr acronym applet audio b basefont bdi bdo big br button canvas cite code data "
      "datalist del dfn em embed font i iframe img input ins kbd keygen label map mark math meter "
      "noscript object output picture progress q ruby s samp select small span strike strong sub "
      "sup svg template textarea time tt u var video wbr ",
      name);
}

bool is_formatted_element(std::string_view name) {
  return is_among(" pre script style textarea title ", name);
}

bool is_raw_text_element(std::string_view name) {
  return name == "script" || name == "style";
}

bool is_boolean_attribute(std::string_view name) {
  return is_among(
      " async autofocus autoplay checked compact controls declare default defer disabled "
      "formnovalidate hidden ismap loop multiple muted nohref noresize noshade novalidate nowrap "
      "open readonly required reversed selected ",
      name);
}

bool is_uri_attribute(std::string_view element, std::string_view name) {
  return is_among(
             " action archive background cite classid codebase data datasrc formaction href icon "
             "longdesc manifest poster profile src usemap ",
             name) ||
         (element == "a" && name == "name") || (element == "script" && name == "for");
}

std::string lower_case(std::string_view name) {
  std::string lower(name);
  for (char& c : lower) {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return lower;
}

std::string escape_uri(std::string_view uri) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string escaped;
  for (const char c : uri) {
    check_interrupts();
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= ' ' && byte <= '~') {
      escaped += c;
    } else {
      escaped += {'%', kDigits[byte >> 4U], kDigits[byte & 15U]};
    }
  }
  return escaped;
}

}  // namespace xmlrox::html
