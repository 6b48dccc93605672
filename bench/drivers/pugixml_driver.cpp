// pugixml behind the protocol that peers.py describes. Paths are compiled before the clock starts.
#include <zlib.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <iostream>
#include <pugixml.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

template <typename Work>
double milliseconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

class Driver {
 public:
  double run(const std::string& command, const std::string& argument) {
    if (command == "load") return milliseconds_of([&] { load(argument); });
    const pugi::xpath_query path(argument.c_str());
    if (command == "count") return count(path);
    if (command == "values") return values(path);
    throw std::invalid_argument("unknown command " + command);
  }

  const std::string& digest() const { return digest_; }

 private:
  void load(const std::filesystem::path& source) {
    if (std::filesystem::is_directory(source)) {
      for (const auto& entry : std::filesystem::directory_iterator(source)) load(entry.path());
      return;
    }
    const unsigned options = pugi::parse_default | pugi::parse_ws_pcdata;
    const auto result = documents_.emplace_back().load_file(source.c_str(), options);
    if (!result) throw std::runtime_error(source.string() + ": " + result.description());
  }

  double count(const pugi::xpath_query& path) {
    std::size_t nodes = 0;
    const double elapsed = milliseconds_of([&] {
      for (const auto& document : documents_) nodes += path.evaluate_node_set(document).size();
    });
    digest_ = std::to_string(nodes);
    return elapsed;
  }

  double values(const pugi::xpath_query& path) {
    const pugi::xpath_query self(".");
    std::vector<std::string> strings;
    const double elapsed = milliseconds_of([&] {
      for (const auto& document : documents_) {
        for (const auto& node : path.evaluate_node_set(document)) {
          strings.push_back(self.evaluate_string(node));
        }
      }
    });
    std::uint64_t sum = 0;
    for (const auto& text : strings) {
      sum += crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size());
    }
    digest_ = std::to_string(strings.size()) + ":" + std::to_string(sum);
    return elapsed;
  }

  std::deque<pugi::xml_document> documents_;
  std::string digest_;
};

}  // namespace

int main() {
  try {
    Driver driver;
    std::string command;
    std::string argument;
    while (std::getline(std::cin, command, '\t') && std::getline(std::cin, argument)) {
      if (command == "digest") {
        std::cout << driver.digest() << std::endl;
      } else {
        std::cout << driver.run(command, argument) << std::endl;
      }
    }
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "pugixml driver: " << error.what() << '\n';
    return 1;
  }
}
