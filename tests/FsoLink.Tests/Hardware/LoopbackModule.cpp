// A SoapySDR module for the tests: driver=loopback. Two channels, each sent back to itself, with the faults of real
// radios. Overflows and underflows are counted from the first sample that is not silence.
//   overflow=N  drops 5000 samples after every N, with timestamps unless notime=1
//   underflow=1 reports one underflow      half=1  is half duplex
//   hang=make|read|write|close             never returns from that call, once streaming is under way
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <deque>
#include <limits>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace {
using Sample = std::complex<float>;
using Channels = std::vector<size_t>;

// Shared, so that one device can transmit to another.
std::mutex airLock;
std::deque<Sample> air[2];

// How much silence goes before the signal depends on the host, so no fault is timed by it.
std::atomic<long long> signalStart{std::numeric_limits<long long>::max()};

class Loopback : public SoapySDR::Device {
public:
  explicit Loopback(const SoapySDR::Kwargs &args) : options(args) { hangIf("make"); }

  std::string getDriverKey() const override { return "loopback"; }
  size_t getNumChannels(int) const override { return 2; }
  bool getFullDuplex(int, size_t) const override { return options.count("half") == 0; }
  std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "B"}; }
  std::string getAntenna(int, size_t) const override { return "A"; }
  SoapySDR::Range getGainRange(int, size_t) const override { return {0, 40}; }
  double getGain(int direction, size_t) const override { return gains[direction]; }
  void setGain(int direction, size_t, double value) override {
    if (value == 13) throw std::runtime_error("the gain stage is on fire");
    gains[direction] = value;
  }
  SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{0, 1e9}}; }
  void setFrequency(int, size_t, double value, const SoapySDR::Kwargs &) override { frequency = value; }
  double getFrequency(int, size_t) const override { return frequency; }
  SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 2e6}}; }
  void setSampleRate(int, size_t, double value) override { rate = 2e6 / std::round(2e6 / value); }
  double getSampleRate(int, size_t) const override { return rate; }

  SoapySDR::Stream *setupStream(int, const std::string &, const Channels &channels, const SoapySDR::Kwargs &) override {
    return reinterpret_cast<SoapySDR::Stream *>(new Channels(channels));
  }
  void closeStream(SoapySDR::Stream *stream) override {
    hangIf("close");
    delete reinterpret_cast<Channels *>(stream);
  }
  int activateStream(SoapySDR::Stream *, int, long long, size_t) override { return 0; }

  int writeStream(SoapySDR::Stream *stream, const void *const *buffers, size_t count, int &, long long, long) override {
    if (written > 400000) hangIf("write");
    count = std::min<size_t>(count, 333);
    const Channels &channels = *reinterpret_cast<Channels *>(stream);
    std::lock_guard<std::mutex> hold(airLock);
    for (size_t channel = 0; channel < 2; channel++) {
      size_t index = std::find(channels.begin(), channels.end(), channel) - channels.begin();
      auto samples = index < channels.size() ? static_cast<const Sample *>(buffers[index]) : nullptr;
      for (size_t i = 0; i < count; i++) air[channel].push_back(samples ? samples[i] : 0.f);
    }
    for (size_t i = 0; i < count && written < signalStart; i++) {
      if (static_cast<const Sample *>(buffers[0])[i] != Sample()) {
        signalStart = written + i;
        break;
      }
    }
    written += count;
    return count;
  }

  int readStream(SoapySDR::Stream *stream, void *const *buffers, size_t count, int &flags, long long &timeNs,
                 long timeoutUs) override {
    if (position > 100000) hangIf("read");
    if (startUpTimeouts-- > 0 || !waitFor(count, timeoutUs)) return SOAPY_SDR_TIMEOUT;
    std::lock_guard<std::mutex> hold(airLock);
    long long period = options.count("overflow") ? std::stoll(options["overflow"]) : 0;
    bool overflows = period > 0 && position - signalStart >= (overflowCount + 1) * period;
    if (overflows && air[0].size() < 5000) return SOAPY_SDR_TIMEOUT;
    count = overflows ? 5000 : std::min<size_t>(count, 777);
    const Channels &channels = *reinterpret_cast<Channels *>(stream);
    for (size_t index = 0; index < channels.size() && !overflows; index++) {
      // The second channel is weaker and inverted, which tells the two apart.
      Sample gain = std::polar(1.f, frequency > 0 ? 2.f : 0.f) * (channels[index] == 0 ? 1.f : -0.5f);
      for (size_t i = 0; i < count; i++) static_cast<Sample *>(buffers[index])[i] = gain * air[channels[index]][i];
    }
    for (auto &queue : air) queue.erase(queue.begin(), queue.begin() + count);
    flags = options.count("notime") ? 0 : SOAPY_SDR_HAS_TIME;
    timeNs = std::llround(position * 1e9 / rate);
    position += count;
    overflowCount += overflows;
    return overflows ? SOAPY_SDR_OVERFLOW : static_cast<int>(count);
  }

  int readStreamStatus(SoapySDR::Stream *, size_t &, int &, long long &, long) override {
    if (!options.count("underflow")) return SOAPY_SDR_NOT_SUPPORTED;
    bool isDue = written - signalStart > 50000;
    return isDue && writer() && !underflowed.exchange(true) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
  }

private:
  // True on a thread that has never read.
  static bool &writer() {
    thread_local bool neverRead = true;
    return neverRead;
  }

  // All or nothing, like the Red Pitaya's module.
  static bool waitFor(size_t count, long timeoutUs) {
    writer() = false;
    auto enough = [count] {
      std::lock_guard<std::mutex> hold(airLock);
      return air[0].size() >= count;
    };
    if (enough()) return true;
    std::this_thread::sleep_for(std::chrono::microseconds(timeoutUs));
    return enough();
  }

  void hangIf(const std::string &call) const {
    auto hang = options.find("hang");
    while (hang != options.end() && hang->second == call) std::this_thread::sleep_for(std::chrono::seconds(1));
  }

  SoapySDR::Kwargs options;
  double gains[2] = {0, 0}, frequency = 0, rate = 1e6;
  std::atomic<long long> written{0};
  std::atomic<bool> underflowed{false};
  long long position = 0, overflowCount = 0;
  int startUpTimeouts = 200;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs &args) { return {args}; }
SoapySDR::Device *make(const SoapySDR::Kwargs &args) { return new Loopback(args); }
SoapySDR::Registry registration("loopback", &find, &make, SOAPY_SDR_ABI_VERSION);
} // namespace
