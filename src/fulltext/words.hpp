// What a word is, and the forms in which two words are compared.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/host.hpp"

namespace xmlrox {

// In bytes. A longer word has a position, but equals no other.
inline constexpr std::size_t kLongestWord = 120;

// Letters and digits. Marks and soft hyphens only go on with a word.
bool starts_word(char32_t codepoint);
bool continues_word(char32_t codepoint);

// Changes whenever words might break or fold in another way.
std::uint32_t word_rules_version(bool is_text_ascii);

// Finds the runs of letters and digits in a text that comes in pieces. ICU divides those of the
// scripts without spaces. So a run's words never depend on what is around it.
//
// `take` gets each word, and whether it is ASCII. A word that ends within a piece, and began there,
// is a view of it.
class WordBreaker {
 public:
  bool is_in_run() const { return !run_.empty(); }

  template <typename Take>
  void read(std::string_view piece, const Take& take) {
    begin_runs(piece.substr(resume_run(piece, take)), take);
  }

  // The two halves of `read`. The first returns the bytes that belong to the earlier run.
  template <typename Take>
  std::size_t resume_run(std::string_view piece, const Take& take) {
    if (!is_in_run()) {
      return 0;
    }
    const std::size_t end = end_of_run(piece, 0, is_run_ascii_);
    keep(piece.substr(0, end));
    if (end < piece.size()) {
      end_run(take);
    }
    return end;
  }

  template <typename Take>
  void begin_runs(std::string_view piece, const Take& take) {
    for (std::size_t at = 0; (at = start_of_run(piece, at)) < piece.size();) {
      check_interrupts();
      bool is_ascii = true;
      const std::size_t end = end_of_run(piece, at, is_ascii);
      if (end == piece.size()) {
        is_run_ascii_ = is_ascii;
        keep(piece.substr(at));
      } else {
        take_run({piece.data() + at, end - at}, is_ascii, take);
      }
      at = end;
    }
  }

  template <typename Take>
  void end_run(const Take& take) {
    if (is_in_run()) {
      take_run(run_, is_run_ascii_, take);
      run_.clear();
    }
  }

 private:
  // A longer run is one word, whatever its script.
  static constexpr std::size_t kLongestDividedRun = 64 << 10;

  enum class Byte : std::uint8_t { Separator, Alphanumeric, NotAscii };
  static const std::array<Byte, 256> kBytes;

  static Byte class_of(char byte) { return kBytes[static_cast<unsigned char>(byte)]; }

  // These move `at` past the character there, if it is so.
  static bool skip_separator(std::string_view piece, std::size_t& at);
  static bool skip_word_character(std::string_view piece, std::size_t& at);

  static std::size_t start_of_run(std::string_view piece, std::size_t at) {
    do {
      while (at < piece.size() && class_of(piece[at]) == Byte::Separator) {
        ++at;
      }
    } while (at < piece.size() && class_of(piece[at]) == Byte::NotAscii &&
             skip_separator(piece, at));
    return at;
  }

  static std::size_t end_of_run(std::string_view piece, std::size_t at, bool& is_ascii) {
    for (;; is_ascii = false) {
      while (at < piece.size() && class_of(piece[at]) == Byte::Alphanumeric) {
        ++at;
      }
      if (at == piece.size() || class_of(piece[at]) == Byte::Separator ||
          !skip_word_character(piece, at)) {
        return at;
      }
    }
  }

  // Fills `words_`, unless the run is one word.
  bool divide(std::string_view run);

  template <typename Take>
  void take_run(std::string_view run, bool is_ascii, const Take& take) {
    if (is_ascii || !divide(run)) {
      take(run, is_ascii);
      return;
    }
    for (const std::string_view word : words_) {
      take(word, false);
    }
  }

  void keep(std::string_view part) { run_ += part.substr(0, kLongestDividedRun + 1 - run_.size()); }

  std::string run_;
  bool is_run_ascii_ = true;
  std::vector<std::string_view> words_;
};

// Each word is a view of `text`.
template <typename Take>
void for_each_word(std::string_view text, const Take& take) {
  WordBreaker breaker;
  breaker.read(text, take);
  std::vector<std::pair<std::size_t, bool>> last_words;  // their sizes, since they are copies
  std::size_t bytes = 0;
  breaker.end_run([&](std::string_view word, bool is_ascii) {
    last_words.emplace_back(word.size(), is_ascii);
    bytes += word.size();
  });
  for (const auto& [size, is_ascii] : last_words) {
    take(text.substr(text.size() - bytes, size), is_ascii);
    bytes -= size;
  }
}

// A word without its letter case, in Unicode's compatibility form.
struct Spelling {
  std::string_view plain;  // also without diacritics
  std::string_view accented;
};

class WordFolder {
 public:
  // Valid until the next call.
  Spelling fold(std::string_view word, bool is_ascii);

 private:
  std::string plain_;
  std::string accented_;
};

// The form in which words are compared when their letter case counts.
std::string cased_form(std::string_view word, bool keeps_diacritics);
std::string without_diacritics(std::string_view word);

bool has_upper_case(std::string_view word);
bool has_lower_case(std::string_view word);

}  // namespace xmlrox
