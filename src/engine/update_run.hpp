#pragma once

#include <memory>

#include "engine/query.hpp"
#include "eval/update/update_list.hpp"

namespace xmlrox {

// Runs an updating query, and holds what it asks for. What it is given must outlive it.
class UpdateRun {
 public:
  UpdateRun(const Query& query, const Source& source, const Environment& environment,
            const RunOptions& options);

  const UpdateList& updates() const { return updates_; }
  const Rows& rows() const { return *rows_; }

 private:
  std::unique_ptr<Rows> rows_;
  UpdateList updates_;
};

}  // namespace xmlrox
