// The process that assembles segments while the backend parses the input and writes the rows.
#include "base/host.hpp"
#include "base/spill_file.hpp"
#include "pg/guard.hpp"
#include "pg/store/assembly_channel.hpp"
#include "shred/segment_assembler.hpp"
#include "storage/bytes.hpp"

extern "C" {
#include "postmaster/bgworker.h"
#include "storage/fd.h"
#include "storage/ipc.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/resowner.h"

PGDLLEXPORT void xmlrox_assembly_main(Datum argument);
}

namespace xmlrox::pg {
namespace {

struct WriterHasLeft {};

class AssemblyService final : private BlockSink {
 public:
  AssemblyService(shm_mq_handle* requests, shm_mq_handle* replies)
      : requests_(requests), replies_(replies) {}

  void run() {
    try {
      while (true) {
        serve_request();
      }
    } catch (const WriterHasLeft&) {
      assembler_ = nullptr;
    }
  }

 private:
  void serve_request() {
    Size size = 0;
    void* data = nullptr;
    if (call_pg([&] { return shm_mq_receive(requests_, &size, &data, /*nowait=*/false); }) !=
        SHM_MQ_SUCCESS) {
      throw WriterHasLeft();
    }
    ByteReader request({static_cast<const char*>(data), size});
    const auto kind = request.fixed<AssemblyMessage>();
    if (kind == AssemblyMessage::Start) {
      assembler_ = SegmentAssembler::create(*this, request.fixed<BuildOptions>());
    } else if (kind == AssemblyMessage::Events) {
      assembler_->take(request.rest());
    } else {
      finish(request);
    }
  }

  void finish(ByteReader request) {
    std::vector<NumberRanges::Range> ranges;
    while (!request.rest().empty()) {
      ranges.push_back(request.fixed<NumberRanges::Range>());
    }
    NumberRanges retired;
    retired.add(std::move(ranges));
    const SegmentFacts facts = assembler_->finish(retired);
    check_spill_files();
    send_blocks();
    reply(AssemblyMessage::Facts, bytes_of_plain(facts));
    assembler_ = nullptr;
  }

  void store(const BlockKey& key, std::string_view bytes) override {
    constexpr std::size_t kBytesAtOnce = std::size_t{64} << 10;
    put_fixed(blocks_, key);
    put_string(blocks_, bytes);
    if (blocks_.size() >= kBytesAtOnce) {
      send_blocks();
    }
  }

  void send_blocks() {
    reply(AssemblyMessage::Blocks, blocks_);
    blocks_.clear();
  }

  void reply(AssemblyMessage kind, std::string_view body) {
    if (call_pg([&] { return send_assembly_message(replies_, kind, body, /*may_wait=*/true); }) !=
        SHM_MQ_SUCCESS) {
      throw WriterHasLeft();
    }
  }

  shm_mq_handle* requests_;
  shm_mq_handle* replies_;
  std::unique_ptr<SegmentAssembler> assembler_;
  std::string blocks_;
};

void adopt_session_settings(AssemblyChannel& channel) {
  static const std::size_t memory_limit = channel.memory_limit;
  host.memory_limit = [] { return memory_limit; };
  temp_file_limit = channel.temp_file_limit;
  log_temp_files = channel.log_temp_files;
  SetTempTablespaces(channel.temp_tablespaces.data(), channel.temp_tablespace_count);
}

void leave_error_for_writer(AssemblyChannel& channel) {
  MemoryContextSwitchTo(TopMemoryContext);
  const ErrorData* error = CopyErrorData();
  FlushErrorState();
  strlcpy(channel.message.data(), error->message, channel.message.size());
  strlcpy(channel.hint.data(), error->hint != nullptr ? error->hint : "", channel.hint.size());
  channel.sqlstate = error->sqlerrcode;
}

void serve_writer(dsm_segment* memory, AssemblyChannel& channel) {
  auto* requests = reinterpret_cast<shm_mq*>(channel.requests());
  auto* replies = reinterpret_cast<shm_mq*>(channel.replies());
  shm_mq_set_receiver(requests, MyProc);
  shm_mq_set_sender(replies, MyProc);
  shm_mq_handle* from_writer = shm_mq_attach(requests, memory, nullptr);
  shm_mq_handle* to_writer = shm_mq_attach(replies, memory, nullptr);
  adopt_session_settings(channel);
  CurrentResourceOwner = ResourceOwnerCreate(nullptr, "xmlrox assembly");
  PG_TRY();
  {
    call_cpp([&] { AssemblyService(from_writer, to_writer).run(); });
  }
  PG_CATCH();
  { leave_error_for_writer(channel); }
  PG_END_TRY();
}

}  // namespace
}  // namespace xmlrox::pg

void xmlrox_assembly_main(Datum argument) {
  using namespace xmlrox::pg;
  pqsignal(SIGTERM, die);
  BackgroundWorkerUnblockSignals();
  // The writer may have left, and another segment have taken the handle.
  dsm_segment* memory = dsm_attach(DatumGetUInt32(argument));
  if (memory != nullptr && dsm_segment_map_length(memory) == AssemblyChannel::kBytes) {
    auto& channel = *static_cast<AssemblyChannel*>(dsm_segment_address(memory));
    if (channel.writer_pid == xmlrox::load<int>(MyBgworkerEntry->bgw_extra)) {
      serve_writer(memory, channel);
    }
  }
}
