// What the core needs from a host that runs one query in several processes.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "parallel/division.hpp"

namespace xmlrox {

// Every process works out the same list of tasks, and they take turns to claim the next. First come
// the parts, whose results later tasks read; then the batches, which yield the query's rows in
// order. A task waits only for earlier ones, which are all claimed, so a team of any size finishes.
class Team {
 public:
  // The branches on each slice, the slices, and the whole.
  static constexpr std::size_t kMostTasks = (kMostBranches + 1) * kMostSlices + 1;

  virtual ~Team() = default;

  virtual const Division& division() const = 0;

  // Called once, before the first claim.
  virtual void begin(std::size_t parts, std::size_t batches) = 0;

  // Finishes the task that this process has, and gives it the next.
  virtual std::optional<std::size_t> claim() = 0;

  // Adds to the result of this process's task.
  virtual void write(std::string_view bytes) = 0;

  // Waits for the result of a task. Each is taken once.
  virtual std::string take(std::size_t task) = 0;

  // True in the one process that adds up counts.
  virtual bool collects() const = 0;
};

}  // namespace xmlrox
