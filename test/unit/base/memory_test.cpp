#include "base/memory.hpp"

#include <gtest/gtest.h>

#include "base/host.hpp"
#include "base/work_array.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMegabyte = std::size_t{1} << 20;

class Accounts : public testing::Test {
 protected:
  Accounts() {
    host.memory_limit = [] { return 8 * kMegabyte; };
  }
  ~Accounts() override { host = usual_; }

  static std::string megabytes(std::size_t count) { return std::string(count * kMegabyte, 'x'); }

 private:
  Host usual_ = host;
};

TEST_F(Accounts, RefuseTheBlockThatPassesTheLimit) {
  const SeparateAccount account;
  std::string held = megabytes(5);
  EXPECT_THROW(megabytes(4), MemoryLimitExceeded);
  EXPECT_EQ(::operator new(4 * kMegabyte, std::nothrow), nullptr);
  EXPECT_THROW(held.reserve(held.max_size() / 2), MemoryLimitExceeded);
  std::string().swap(held);
  EXPECT_EQ(megabytes(7).size(), 7 * kMegabyte);
}

TEST_F(Accounts, SumSmallBlocksOverManyScopes) {
  const MemoryAccount account;
  std::set<int> numbers;
  const auto fill = [&] {
    for (int i = 0; i < 1'000'000; ++i) {
      const AccountScope scope(&account);
      numbers.insert(i);
    }
  };
  EXPECT_THROW(fill(), MemoryLimitExceeded);
  EXPECT_GT(numbers.size(), 50'000U);
}

TEST_F(Accounts, CreditTheOwnerWhoeverFrees) {
  const SeparateAccount outer;
  const std::size_t empty = charged_memory();
  std::string own = megabytes(6);
  std::string outlives_its_account;
  {
    const SeparateAccount inner;
    outlives_its_account = megabytes(6);
    std::string().swap(own);
    EXPECT_THROW(megabytes(3), MemoryLimitExceeded);
  }
  EXPECT_EQ(charged_memory(), empty);
  std::string().swap(outlives_its_account);
  EXPECT_EQ(charged_memory(), empty);
}

TEST_F(Accounts, AddTheirAllowance) {
  const SeparateAccount account(4 * kMegabyte);
  EXPECT_EQ(megabytes(11).size(), 11 * kMegabyte);
  EXPECT_THROW(megabytes(13), MemoryLimitExceeded);
}

TEST_F(Accounts, HoldAChargeWhileItLives) {
  const SeparateAccount account;
  const std::size_t empty = charged_memory();
  {
    MemoryCharge charge(6 * kMegabyte);
    EXPECT_THROW(megabytes(3), MemoryLimitExceeded);
    EXPECT_THROW(charge.set(9 * kMegabyte), MemoryLimitExceeded);
    charge.set(kMegabyte);
    EXPECT_EQ(megabytes(3).size(), 3 * kMegabyte);
  }
  EXPECT_THROW(MemoryCharge(9 * kMegabyte), MemoryLimitExceeded);
  EXPECT_EQ(charged_memory(), empty);
}

TEST_F(Accounts, PayForAPooledBufferOnlyWhileTheyUseIt) {
  const SeparateAccount account;
  const std::size_t empty = charged_memory();
  for (int round = 0; round < 2; ++round) {
    {
      const Buffer buffer(4 * kMegabyte);
      EXPECT_GT(charged_memory(), 4 * kMegabyte);
    }
    EXPECT_EQ(charged_memory(), empty);
  }
  const std::string held = megabytes(5);
  EXPECT_THROW(Buffer(4 * kMegabyte), MemoryLimitExceeded);
}

}  // namespace
}  // namespace xmlrox
