#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

// Which files of a folder or an archive are read: the `include` option.
class FileChoice {
 public:
  // Without patterns, *.xml and *.xml.gz.
  explicit FileChoice(std::vector<std::string> patterns);

  // `path` is below the folder, or within the archive.
  bool takes_file(std::string_view path) const;
  bool takes_member(std::string_view path) const;

  void pass_over(std::string_view uri);

  std::int64_t passed_over() const { return passed_over_; }
  const std::string& first_passed_over() const { return first_passed_over_; }  // by uri

 private:
  std::vector<std::string> file_patterns_;
  std::vector<std::string> member_patterns_;
  std::int64_t passed_over_ = 0;
  std::string first_passed_over_;
};

}  // namespace xmlrox
