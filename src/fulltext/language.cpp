#include "fulltext/language.hpp"

#include <libstemmer.h>
#include <link.h>
#include <unicode/uloc.h>
#include <xxhash.h>

#include <map>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// Their algorithms change only the end of a word.
constexpr auto kSuffixingLanguages = std::to_array<std::string_view>(
    {"da", "de", "en", "es", "fi", "fr", "it", "no", "pt", "ru", "sv"});

std::string_view snowball_code(std::string_view language) {
  return language == "nb" || language == "nn" ? "no" : language;
}

// "german" for "de".
std::string english_name(std::string_view language) {
  std::array<UChar, 64> name{};
  UErrorCode status = U_ZERO_ERROR;
  const std::int32_t length = uloc_getDisplayLanguage(std::string(snowball_code(language)).c_str(),
                                                      "en", name.data(), name.size(), &status);
  std::string letters;
  for (const UChar letter : std::span(name).first(U_SUCCESS(status) != 0 ? length : 0)) {
    letters += static_cast<char>(letter | 0x20);
  }
  return letters;
}

struct LibraryHash {
  std::uintptr_t address;  // within the library
  std::uint64_t hash = 0;
};

int hash_if_it_holds_address(dl_phdr_info* object, std::size_t /*size*/, void* state) {
  auto& library = *static_cast<LibraryHash*>(state);
  const std::span headers(object->dlpi_phdr, object->dlpi_phnum);
  if (std::ranges::none_of(headers, [&](const auto& header) {
        return header.p_type == PT_LOAD &&
               library.address - object->dlpi_addr - header.p_vaddr < header.p_memsz;
      })) {
    return 0;
  }
  for (const auto& header : headers) {
    if (header.p_type == PT_LOAD && (header.p_flags & (PF_R | PF_W)) == PF_R) {
      library.hash = XXH3_64bits_withSeed(std::bit_cast<void*>(object->dlpi_addr + header.p_vaddr),
                                          header.p_filesz, library.hash);
    }
  }
  return 1;
}

}  // namespace

std::optional<std::string> language_of_tag(std::string_view tag) {
  std::string language = flip_ascii_case(tag.substr(0, tag.find('-')), 'A');
  for (const char* const* code = uloc_getISOLanguages(); *code != nullptr; ++code) {
    if (language == *code || language == kNoLanguage) {
      return language;
    }
  }
  return std::nullopt;
}

void add_words(std::string_view text, WordSet& words) {
  WordFolder folder;
  for_each_word(text, [&](std::string_view word, bool is_ascii) {
    if (word.size() <= kLongestWord) {
      words.emplace(folder.fold(word, is_ascii).plain);
    }
  });
}

const WordSet& default_stop_words(std::string_view language) {
  static std::map<std::string, WordSet, std::less<>> lists;
  auto known = lists.find(language);
  if (known == lists.end()) {
    const SeparateAccount of_cache;
    WordSet words;
    add_words(language == kNoLanguage ? "" : host.stop_words(english_name(language)), words);
    known = lists.emplace(language, std::move(words)).first;
  }
  return known->second;
}

const Stemmer* Stemmer::of(std::string_view language) {
  static std::map<std::string, std::unique_ptr<Stemmer>, std::less<>> stemmers;
  const std::string_view code = snowball_code(language);
  auto known = stemmers.find(code);
  if (known == stemmers.end()) {
    const SeparateAccount of_cache;
    sb_stemmer* algorithm = sb_stemmer_new(std::string(code).c_str(), "UTF_8");
    const bool is_suffixing = std::ranges::count(kSuffixingLanguages, code) > 0;
    known = stemmers
                .emplace(code, algorithm == nullptr
                                   ? nullptr
                                   : std::make_unique<Stemmer>(algorithm, is_suffixing))
                .first;
  }
  return known->second.get();
}

std::uint64_t Stemmer::version() {
  static const std::uint64_t hash = [] {
    LibraryHash library = {std::bit_cast<std::uintptr_t>(*sb_stemmer_list())};
    dl_iterate_phdr(hash_if_it_holds_address, &library);
    return library.hash;
  }();
  return hash;
}

Stemmer::Stemmer(sb_stemmer* algorithm, bool keeps_first_letter)
    : algorithm_(algorithm, sb_stemmer_delete), keeps_first_letter_(keeps_first_letter) {}

std::string Stemmer::stem(std::string_view accented, bool keeps_diacritics) const {
  const auto* letters = reinterpret_cast<const char*>(sb_stemmer_stem(
      algorithm_.get(), reinterpret_cast<const sb_symbol*>(accented.data()), icu_size(accented)));
  if (letters == nullptr) {
    throw std::bad_alloc();
  }
  const auto size = static_cast<std::size_t>(sb_stemmer_length(algorithm_.get()));
  const std::string_view stem = size == 0 ? accented : std::string_view(letters, size);
  return keeps_diacritics ? std::string(stem) : without_diacritics(stem);
}

}  // namespace xmlrox
