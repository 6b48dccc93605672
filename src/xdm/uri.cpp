#include "xdm/uri.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

// Each part keeps its delimiter, so that an empty view means that the part is missing.
struct UriParts {
  explicit UriParts(std::string_view uri) {
    const auto take = [&uri](std::size_t size) {
      const std::string_view part = uri.substr(0, size);
      uri.remove_prefix(part.size());
      return part;
    };
    const std::size_t delimiter = uri.find_first_of(":/?#");
    scheme = take(delimiter != std::string_view::npos && uri[delimiter] == ':' ? delimiter + 1 : 0);
    authority = take(uri.starts_with("//") ? uri.find_first_of("/?#", 2) : 0);
    path = take(uri.find_first_of("?#"));
    query = take(uri.find('#'));
    fragment = uri;
  }

  std::string_view scheme;
  std::string_view authority;
  std::string_view path;
  std::string_view query;
  std::string_view fragment;
};

// With its colon.
bool is_scheme(std::string_view scheme) {
  return !scheme.empty() && is_ascii_letter(scheme.front()) &&
         std::ranges::all_of(scheme, [](char c) {
           return is_ascii_letter(c) || is_ascii_digit(c) ||
                  std::string_view("+-.:").find(c) != std::string_view::npos;
         });
}

std::string merge_paths(const UriParts& base, std::string_view path) {
  if (path.starts_with('/')) {
    return std::string(path);
  }
  const bool is_bare_host = !base.authority.empty() && base.path.empty();
  return std::string(is_bare_host ? "/" : base.path.substr(0, base.path.rfind('/') + 1))
      .append(path);
}

}  // namespace

std::string remove_dot_segments(std::string_view path) {
  const std::size_t root = take_prefix(path, "/") ? 1 : 0;
  std::string out(root, '/');
  while (!path.empty()) {
    check_interrupts();
    const bool is_last = path.find('/') == std::string_view::npos;
    const std::string_view segment = take_until(path, '/');
    if (segment == ".." && out.size() > root) {
      out.pop_back();
      out.erase(out.rfind('/') + 1);
    } else if (segment != "." && segment != "..") {
      out.append(segment).append(is_last ? "" : "/");
    }
  }
  return out;
}

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_escape = text[at] == '%' && at + 2 < text.size() &&
                           hex_digit_value(text[at + 1]) >= 0 && hex_digit_value(text[at + 2]) >= 0;
    decoded +=
        is_escape
            ? static_cast<char>(16 * hex_digit_value(text[at + 1]) + hex_digit_value(text[at + 2]))
            : text[at];
    at += is_escape ? 2 : 0;
  }
  return decoded;
}

bool is_absolute_uri(std::string_view uri) {
  return is_scheme(UriParts(uri).scheme);
}

bool is_uri_reference(std::string_view uri) {
  for (std::size_t at = uri.find('%'); at != std::string_view::npos; at = uri.find('%', at + 1)) {
    check_interrupts();
    if (at + 2 >= uri.size() || hex_digit_value(uri[at + 1]) < 0 ||
        hex_digit_value(uri[at + 2]) < 0) {
      return false;
    }
  }
  const UriParts parts(uri);
  return (parts.scheme.empty() || is_scheme(parts.scheme)) &&
         parts.fragment.find('#', 1) == std::string_view::npos;
}

std::string resolve_uri(std::string_view reference, std::string_view base) {
  const UriParts own(reference);
  const UriParts outer(base);
  std::string out(own.scheme.empty() ? outer.scheme : own.scheme);
  if (!own.scheme.empty() || !own.authority.empty()) {
    out.append(own.authority).append(remove_dot_segments(own.path)).append(own.query);
  } else if (own.path.empty()) {
    out.append(outer.authority).append(outer.path);
    out.append(own.query.empty() ? outer.query : own.query);
  } else {
    out.append(outer.authority).append(remove_dot_segments(merge_paths(outer, own.path)));
    out.append(own.query);
  }
  return out.append(own.fragment);
}

}  // namespace xmlrox
