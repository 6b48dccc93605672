// Memory is charged where it is allocated. operator new charges each block to the current account
// and notes that account before the block, so that operator delete credits the right one whenever
// it runs. The extension links its own copy of the C++ runtime and exports none of it: no other
// code in the server sees these operators or their blocks.
#pragma once

#include <cstddef>
#include <new>

namespace xmlrox {

// Any allocation may throw this. It is no Error, so no code takes it for a fault of its input.
struct MemoryLimitExceeded : std::bad_alloc {
  const char* what() const noexcept override {
    return "the query needs more memory than xmlrox.max_query_memory";
  }
};

namespace detail {

// An account's figures, which last until nothing refers to them.
struct Ledger {
  std::size_t used;       // also one for each account, scope or charge that points here
  std::size_t granted;    // up to here the host need not be asked
  std::size_t allowance;  // beyond the host's limit
};

extern Ledger unlimited_ledger;
extern Ledger* current_ledger;

void free_ledger(Ledger* ledger) noexcept;

inline void credit(Ledger* ledger, std::size_t bytes) noexcept {
  if ((ledger->used -= bytes) == 0) [[unlikely]] {
    free_ledger(ledger);
  }
}

}  // namespace detail

// Holds up to the host's memory limit. Its blocks may outlive it.
class MemoryAccount {
 public:
  explicit MemoryAccount(std::size_t allowance = 0);
  MemoryAccount(const MemoryAccount&) = delete;
  MemoryAccount& operator=(const MemoryAccount&) = delete;
  ~MemoryAccount() { detail::credit(ledger_, 1); }

 private:
  friend class AccountScope;
  detail::Ledger* ledger_;
};

// Makes an account the current one. With none, as outside all scopes, there is no limit.
class AccountScope {
 public:
  explicit AccountScope(const MemoryAccount* account) noexcept : outer_(detail::current_ledger) {
    detail::current_ledger = account != nullptr ? account->ledger_ : &detail::unlimited_ledger;
    ++detail::current_ledger->used;
  }
  AccountScope(const AccountScope&) = delete;
  AccountScope& operator=(const AccountScope&) = delete;
  ~AccountScope() {
    detail::credit(detail::current_ledger, 1);
    detail::current_ledger = outer_;
  }

 private:
  detail::Ledger* outer_;
};

// A new account for the length of a scope. What is made for a cache is bounded by one of these,
// and so counts against no query.
class SeparateAccount {
 public:
  explicit SeparateAccount(std::size_t allowance = 0) : account_(allowance), scope_(&account_) {}

 private:
  MemoryAccount account_;
  AccountScope scope_;
};

// Stands in the current account for what a library allocates by its own means.
class MemoryCharge {
 public:
  MemoryCharge() noexcept : ledger_(detail::current_ledger) { ++ledger_->used; }
  explicit MemoryCharge(std::size_t bytes) : MemoryCharge() { set(bytes); }
  MemoryCharge(const MemoryCharge&) = delete;
  MemoryCharge& operator=(const MemoryCharge&) = delete;
  ~MemoryCharge() { detail::credit(ledger_, bytes_ + 1); }

  void set(std::size_t bytes);

 private:
  detail::Ledger* ledger_;
  std::size_t bytes_ = 0;
};

// For a pool of blocks from operator new: one that waits is in no account, and one that is taken
// again moves to the current account.
void disown_block(void* block) noexcept;
void adopt_block(void* block);

// What the current account holds.
inline std::size_t charged_memory() {
  return detail::current_ledger->used;
}

// About the most that any account has held since the last call.
std::size_t take_peak_memory();

}  // namespace xmlrox
