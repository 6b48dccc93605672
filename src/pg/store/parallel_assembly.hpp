#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "shred/segment_assembler.hpp"

namespace xmlrox::pg {

// Gives a writer's large segments to one worker, which lasts as long as this does.
class ParallelAssembly final : public AssemblyHelper {
 public:
  ParallelAssembly();
  ParallelAssembly(const ParallelAssembly&) = delete;
  ParallelAssembly& operator=(const ParallelAssembly&) = delete;
  ~ParallelAssembly() override;

  // Whether the settings and the machine allow a worker.
  static bool is_enabled();

  // With a large input there is no need to hold events back to see if they are many.
  void expect_input(std::int64_t bytes);

  std::size_t least_bytes() const override { return least_bytes_; }
  std::unique_ptr<SegmentAssembler> start(BlockSink& sink, const BuildOptions& options) override;

  class Worker;

 private:
  std::size_t least_bytes_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace xmlrox::pg
