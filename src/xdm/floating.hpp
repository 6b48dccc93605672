// Floating-point numbers to and from decimal digits.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// The fewest digits that read back as a finite number, which is 0.digits * 10^point.
struct ShortestDigits {
  explicit ShortestDigits(double value);
  explicit ShortestDigits(float value);

  // Without an exponent.
  void append_plain(std::string& out) const;
  // As in 1.0E7.
  void append_scientific(std::string& out) const;

  bool negative = false;
  std::string digits;
  int point = 0;

 private:
  void read(std::string_view scientific);
};

// Appends 0.digits * 10^point without an exponent.
void append_with_point(std::string_view digits, int point, std::string& out);

// The lexical forms of xs:float, as parse_double reads those of xs:double.
std::optional<float> parse_float(std::string_view text);

}  // namespace xmlrox
