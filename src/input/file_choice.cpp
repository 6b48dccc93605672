#include "input/file_choice.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <utility>

#include "base/host.hpp"

namespace xmlrox {
namespace {

using GlobPatterns = std::vector<std::string>;

// A pattern without a slash is for the name alone.
bool matches_any(const GlobPatterns& patterns, std::string_view path) {
  const std::string whole(path);
  const char* name = whole.c_str() + (whole.rfind('/') + 1);
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    check_interrupts();
    const bool has_folder = pattern.find('/') != std::string::npos;
    return fnmatch(pattern.c_str(), has_folder ? whole.c_str() : name, FNM_CASEFOLD) == 0;
  });
}

bool names_archive(std::string_view path) {
  return matches_any({"*.zip", "*.tar", "*.tgz", "*.tar.*"}, path);
}

}  // namespace

FileChoice::FileChoice(std::vector<std::string> patterns)
    : file_patterns_(patterns.empty() ? GlobPatterns{"*.xml", "*.xml.gz"} : patterns),
      member_patterns_(std::move(patterns)) {
  // Patterns that only choose archives say nothing of what is wanted from them.
  if (std::ranges::all_of(member_patterns_, names_archive)) {
    member_patterns_ = {"*.xml", "*.xml.gz", "*.xml.bz2", "*.xml.xz", "*.xml.zst"};
  }
}

bool FileChoice::takes_file(std::string_view path) const {
  return matches_any(file_patterns_, path);
}

bool FileChoice::takes_member(std::string_view path) const {
  return matches_any(member_patterns_, path) || names_archive(path);
}

void FileChoice::pass_over(std::string_view uri) {
  if (passed_over_++ == 0 || uri < first_passed_over_) {
    first_passed_over_ = uri;
  }
}

}  // namespace xmlrox
