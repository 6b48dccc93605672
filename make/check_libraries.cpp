// Fails to link, or to run, when the headers that the build finds are not those of its libraries.
#define PCRE2_CODE_UNIT_WIDTH 8
#include <iconv.h>
#include <libstemmer.h>
#include <libxml/parser.h>
#include <pcre2.h>
#include <unicode/uversion.h>

#include <array>
#include <cstdio>
#include <cstdlib>

namespace {

bool agree(const char* library, long headers, long linked) {
  if (headers != linked) {
    std::fprintf(stderr, "%s: the headers are of version %ld, but the library is of %ld\n", library,
                 headers, linked);
  }
  return headers == linked;
}

}  // namespace

int main() {
  // ICU's symbols hold its version, and those of GNU libiconv differ from the C library's.
  UVersionInfo icu = {};
  u_getVersion(icu);
  iconv_close(iconv_open("UTF-8", "UTF-8"));
  sb_stemmer_list();

  std::array<char, 64> pcre2 = {};
  pcre2_config(PCRE2_CONFIG_VERSION, pcre2.data());
  char* pcre2_dot = nullptr;
  const long pcre2_major = std::strtol(pcre2.data(), &pcre2_dot, 10);

  return agree("ICU", U_ICU_VERSION_MAJOR_NUM, icu[0]) &&
                 agree("libxml2", LIBXML_VERSION, std::atol(xmlParserVersion)) &&
                 agree("PCRE2", PCRE2_MAJOR * 100 + PCRE2_MINOR,
                       pcre2_major * 100 + std::atol(pcre2_dot + 1))
             ? EXIT_SUCCESS
             : EXIT_FAILURE;
}
