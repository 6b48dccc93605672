#include "pg/store/parallel_assembly.hpp"

#include "pg/owned.hpp"
#include "pg/parallel/parallel_settings.hpp"
#include "pg/settings.hpp"
#include "pg/store/assembly_channel.hpp"
#include "pg/store/workers.hpp"
#include "storage/bytes.hpp"

extern "C" {
#include "commands/tablespace.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "utils/resowner.h"
#include "utils/wait_event.h"
}

namespace xmlrox::pg {
namespace {

// Assembling this much takes a few times as long as starting a worker.
constexpr std::size_t kBytesWorthAWorker = std::size_t{3} << 20;
constexpr std::size_t kFirstBytesOfLargeInput = std::size_t{48} << 10;

void describe_session(AssemblyChannel& channel) {
  channel.writer_pid = MyProcPid;
  channel.memory_limit = query_memory_limit();
  channel.temp_file_limit = temp_file_limit;
  channel.log_temp_files = log_temp_files;
  PrepareTempTablespaces();
  channel.temp_tablespace_count =
      std::max(1, GetTempTablespaces(channel.temp_tablespaces.data(),
                                     static_cast<int>(channel.temp_tablespaces.size())));
  std::ranges::replace(channel.temp_tablespaces, InvalidOid, MyDatabaseTableSpace);
}

// Null if the system has no room for it, as a container's small /dev/shm may not. Such a failure
// holds no lock, and leaves behind only what `owner` knows of.
dsm_segment* try_create_channel_memory() {
  ResourceOwner outer = CurrentResourceOwner;
  ResourceOwner owner = CurrentResourceOwner = ResourceOwnerCreate(outer, "xmlrox assembly");
  MemoryContext context = CurrentMemoryContext;
  dsm_segment* volatile memory = nullptr;
  PG_TRY();
  { memory = dsm_create(AssemblyChannel::kBytes, DSM_CREATE_NULL_IF_MAXSEGMENTS); }
  PG_CATCH();
  {
    CurrentResourceOwner = outer;
    if (geterrcode() == ERRCODE_QUERY_CANCELED) {
      PG_RE_THROW();
    }
    MemoryContextSwitchTo(context);
    FlushErrorState();
  }
  PG_END_TRY();
  CurrentResourceOwner = outer;
  if (memory != nullptr) {
    dsm_pin_mapping(memory);
  }
  ResourceOwnerRelease(owner, RESOURCE_RELEASE_BEFORE_LOCKS, /*isCommit=*/false, false);
  ResourceOwnerDelete(owner);
  return memory;
}

}  // namespace

class ParallelAssembly::Worker {
 public:
  Worker() = default;
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  // The memory belongs to no transaction. The worker ends when it finds the queues detached.
  ~Worker() {
    if (memory_ != nullptr) {
      dsm_detach(memory_);
    }
    if (context_ != nullptr) {
      MemoryContextDelete(context_);
    }
  }

  // False if the server has no room for it.
  bool launch() {
    context_ = call_pg([] {
      return AllocSetContextCreate(TopMemoryContext, "xmlrox assembly", ALLOCSET_SMALL_SIZES);
    });
    const ContextSwitch in_own(context_);
    return call_pg([&] { return open_channel() && start_process(); });
  }

  // The worker may be waiting to send, so blocks are taken meanwhile.
  void send(AssemblyMessage kind, std::string_view body, BlockSink& sink) {
    while (!is_done(call_pg(
        [&] { return send_assembly_message(requests_, kind, body, /*may_wait=*/false); }))) {
      take_replies(sink);
      wait();
    }
    take_replies(sink);
  }

  SegmentFacts await_facts(BlockSink& sink) {
    while (!facts_) {
      wait();
      take_replies(sink);
    }
    return *std::exchange(facts_, std::nullopt);
  }

 private:
  AssemblyChannel& channel() const {
    return *static_cast<AssemblyChannel*>(dsm_segment_address(memory_));
  }

  bool open_channel() {
    memory_ = try_create_channel_memory();
    if (memory_ == nullptr) {
      return false;
    }
    describe_session(*new (dsm_segment_address(memory_)) AssemblyChannel());
    shm_mq* requests = shm_mq_create(channel().requests(), AssemblyChannel::kRequestBytes);
    shm_mq* replies = shm_mq_create(channel().replies(), AssemblyChannel::kReplyBytes);
    shm_mq_set_sender(requests, MyProc);
    shm_mq_set_receiver(replies, MyProc);
    requests_ = shm_mq_attach(requests, memory_, nullptr);
    replies_ = shm_mq_attach(replies, memory_, nullptr);
    return true;
  }

  bool start_process() {
    BackgroundWorker worker = describe_worker("xmlrox assembly", "xmlrox_assembly_main");
    worker.bgw_flags |= BGWORKER_CLASS_PARALLEL;  // so that max_parallel_workers counts it
    worker.bgw_main_arg = UInt32GetDatum(dsm_segment_handle(memory_));
    worker.bgw_notify_pid = MyProcPid;
    std::memcpy(worker.bgw_extra, &MyProcPid, sizeof MyProcPid);
    BackgroundWorkerHandle* handle = nullptr;
    pid_t process = 0;
    if (!RegisterDynamicBackgroundWorker(&worker, &handle) ||
        WaitForBackgroundWorkerStartup(handle, &process) != BGWH_STARTED) {
      return false;
    }
    shm_mq_set_handle(requests_, handle);
    shm_mq_set_handle(replies_, handle);
    ereport(DEBUG1, errmsg_internal("assembling segments in a worker"));
    return true;
  }

  bool is_done(shm_mq_result result) const {
    if (result == SHM_MQ_DETACHED && channel().sqlstate != 0) {
      fail_sql(channel().sqlstate, channel().message.data(), channel().hint.data());
    }
    if (result == SHM_MQ_DETACHED) {
      fail_sql(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
               "the worker that assembles the documents has ended",
               "The server's log may say why. With max_parallel_maintenance_workers = 0, a load "
               "needs no worker.");
    }
    return result == SHM_MQ_SUCCESS;
  }

  void take_replies(BlockSink& sink) {
    Size size = 0;
    void* data = nullptr;
    while (
        is_done(call_pg([&] { return shm_mq_receive(replies_, &size, &data, /*nowait=*/true); }))) {
      has_progressed_ = true;
      ByteReader reply({static_cast<const char*>(data), size});
      if (reply.fixed<AssemblyMessage>() == AssemblyMessage::Facts) {
        facts_ = reply.fixed<SegmentFacts>();
      }
      while (!reply.rest().empty()) {
        const auto key = reply.fixed<BlockKey>();
        sink.store(key, reply.string());
      }
    }
  }

  // Storing a block may have waited for the latch, and so have used up the worker's signal.
  void wait() {
    if (!std::exchange(has_progressed_, false)) {
      call_pg([] {
        WaitLatch(MyLatch, WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, -1, PG_WAIT_EXTENSION);
        ResetLatch(MyLatch);
        CHECK_FOR_INTERRUPTS();
      });
    }
  }

  MemoryContext context_ = nullptr;
  dsm_segment* memory_ = nullptr;
  shm_mq_handle* requests_ = nullptr;
  shm_mq_handle* replies_ = nullptr;
  std::optional<SegmentFacts> facts_;
  bool has_progressed_ = false;
};

namespace {

class RemoteAssembler final : public SegmentAssembler {
 public:
  RemoteAssembler(ParallelAssembly::Worker& worker, BlockSink& sink, const BuildOptions& options)
      : worker_(worker), sink_(sink) {
    worker_.send(AssemblyMessage::Start, bytes_of_plain(options), sink_);
  }

  void take(std::string_view events) override {
    worker_.send(AssemblyMessage::Events, events, sink_);
  }

  SegmentFacts finish(const NumberRanges& retired_segments) override {
    std::string ranges;
    for (const NumberRanges::Range& range : retired_segments.ranges()) {
      put_fixed(ranges, range);
    }
    worker_.send(AssemblyMessage::Finish, ranges, sink_);
    return worker_.await_facts(sink_);
  }

 private:
  ParallelAssembly::Worker& worker_;
  BlockSink& sink_;
};

}  // namespace

ParallelAssembly::ParallelAssembly() : least_bytes_(kBytesWorthAWorker) {}

ParallelAssembly::~ParallelAssembly() = default;

bool ParallelAssembly::is_enabled() {
  return IsUnderPostmaster && max_parallel_maintenance_workers > 0 && max_parallel_workers > 0 &&
         usable_cores() > 1;
}

void ParallelAssembly::expect_input(std::int64_t bytes) {
  if (std::cmp_greater_equal(bytes, kBytesWorthAWorker)) {
    least_bytes_ = kFirstBytesOfLargeInput;
  }
}

std::unique_ptr<SegmentAssembler> ParallelAssembly::start(BlockSink& sink,
                                                          const BuildOptions& options) {
  if (worker_ == nullptr) {
    auto worker = std::make_unique<Worker>();
    if (!worker->launch()) {
      return nullptr;
    }
    worker_ = std::move(worker);
    least_bytes_ = kFirstBytesOfLargeInput;
  }
  return std::make_unique<RemoteAssembler>(*worker_, sink, options);
}

}  // namespace xmlrox::pg
