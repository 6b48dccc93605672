#include "base/spill_file.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/work_array.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kSpillBytes = (std::size_t{1} << 20) + 100;

// Any use of a page beyond the end of a file raises SIGBUS.
char* map_empty_file(void* address, std::size_t bytes) {
  return static_cast<char*>(mmap(address, bytes, PROT_READ | PROT_WRITE,
                                 MAP_SHARED | (address != nullptr ? MAP_FIXED : 0),
                                 fileno(std::tmpfile()), 0));
}

TEST(SpillFile, KeepsItsContentAfterAFailedWriteAndRaisesOneError) {
  const Buffer buffer = Buffer::in_file(kSpillBytes);
  const std::span<char> bytes(static_cast<char*>(buffer.data()), kSpillBytes);
  std::iota(bytes.begin(), bytes.end(), 0);
  const std::vector<char> written(bytes.begin(), bytes.end());
  EXPECT_NO_THROW(check_interrupts());

  // What the kernel does for a page that it can read but has no room to write.
  struct sigaction action = {};
  sigaction(SIGBUS, nullptr, &action);
  for (char* address : {&bytes[300'001], &bytes.back()}) {
    siginfo_t fault = {};
    fault.si_code = BUS_ADRERR;
    fault.si_addr = address;
    action.sa_sigaction(SIGBUS, &fault, nullptr);
  }
  EXPECT_TRUE(std::ranges::equal(bytes, written));
  EXPECT_THROW(check_interrupts(), Error);
  EXPECT_NO_THROW(check_spill_files());
}

TEST(SpillFile, ServesAgainUntilItsScopeEnds) {
  static int released = 0;
  const Host usual = host;
  host.work_memory = [] { return std::size_t{0}; };
  host.release_spill_file = [](std::size_t /*bytes*/) { ++released; };
  {
    const SpillFileReuse reuse;
    const std::size_t before = Buffer::spilled_bytes();
    for (std::size_t turn = 0; turn < 10; ++turn) {
      const Buffer first(kSpillBytes + turn);
      const Buffer second(kSpillBytes);
      EXPECT_NE(first.data(), second.data());
    }
    EXPECT_LT(Buffer::spilled_bytes() - before, 3 * kSpillBytes);
    EXPECT_EQ(released, 0);
    const Buffer larger(2 * kSpillBytes);
    EXPECT_EQ(released, 2);
  }
  EXPECT_EQ(std::exchange(released, 0), 3);
  host = usual;
}

TEST(SpillFileDeathTest, TellsTheHostOfContentThatIsLost) {
  const auto read_lost_page = [] {
    host.on_spill_lost = [] { _exit(7); };
    const Buffer buffer = Buffer::in_file(kSpillBytes);
    _exit(*map_empty_file(buffer.data(), kSpillBytes));
  };
  EXPECT_EXIT(read_lost_page(), testing::ExitedWithCode(7), "");
}

TEST(SpillFileDeathTest, LeavesOtherBusErrorsFatal) {
  const Buffer buffer = Buffer::in_file(kSpillBytes);
  const auto is_no_host_exit = [](int status) { return status != 0 && WEXITSTATUS(status) != 7; };
  const auto usual = std::exchange(host.on_spill_lost, [] { _exit(7); });
  EXPECT_EXIT(_exit(*map_empty_file(nullptr, kSpillBytes)), is_no_host_exit, "");
  EXPECT_EXIT(_exit(raise(SIGBUS)), is_no_host_exit, "");
  host.on_spill_lost = usual;
}

}  // namespace
}  // namespace xmlrox
