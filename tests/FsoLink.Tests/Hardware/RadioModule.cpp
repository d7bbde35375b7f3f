// Stand-ins for the SoapySDR modules that the presets name: uhd, bladerf, lime, plutosdr and hackrf. Each has the
// habits of its module's source. What one transmits, any receives, with a little noise. Samples are never paced, so no
// test depends on the machine's speed. Events go to radio.log, with their time on the monotonic clock.
// Faults, as device arguments. Their samples are counted from the first that is not silence:
//   lose=N       5000 samples go missing after N, with no overflow code
//   datagram=1   that loss is logged as SoapyRemote logs a lost datagram
//   stale=N      after 200000 samples, reads return the last N for ever
//   underflow=1  reports one transmit underflow, after a second
//   slowclose=1  closing the receive stream takes five seconds
//   hang=1       a read never returns, after 200000 samples
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

namespace {
using namespace std::chrono_literals;
using Sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::KwargsList;
using SoapySDR::Range;
using SoapySDR::RangeList;

constexpr long long FaultSample = 200000;
constexpr size_t LostSamples = 5000;

std::mutex airLock;
std::condition_variable airChanged;
std::deque<Sample> air[2];

// How much silence goes before the signal depends on the host, so no fault is timed by it.
long long samplesSent = 0;
std::atomic<long long> signalStart{std::numeric_limits<long long>::max()};

long long nowNs() { return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count(); }

void note(const std::string &event) {
  std::ofstream("radio.log", std::ios::app) << std::to_string(nowNs()) + " " + event + "\n";
}

struct Stream {
  int direction;
  size_t channels;
  bool isEightBit;
  std::string name() const { return direction == SOAPY_SDR_TX ? "tx" : "rx"; }
};

Stream &of(SoapySDR::Stream *handle) { return *reinterpret_cast<Stream *>(handle); }

class Radio : public SoapySDR::Device {
public:
  explicit Radio(const Kwargs &args) : options(args) {}

  size_t getNumChannels(int) const override { return 2; }
  Range getGainRange(int, size_t) const override { return {0, 60}; }
  double getGain(int direction, size_t) const override { return gains[direction]; }
  void setGain(int direction, size_t, double value) override { gains[direction] = value; }
  RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
  void setFrequency(int, size_t, double value, const Kwargs &) override { frequency = value; }
  double getFrequency(int, size_t) const override { return frequency; }
  RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 61.44e6}}; }
  void setSampleRate(int, size_t, double value) override { rate = value; }
  double getSampleRate(int, size_t) const override { return rate; }

  SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels,
                                const Kwargs &) override {
    isEnabled[direction] = true;
    return reinterpret_cast<SoapySDR::Stream *>(new Stream{direction, channels.size(), format == "CS8"});
  }

  int activateStream(SoapySDR::Stream *handle, int flags, long long timeNs, size_t) override {
    Stream &stream = of(handle);
    beforeActivating(stream, flags, timeNs);
    note("activate " + stream.name() + " gain " + std::to_string(std::lround(getGain(stream.direction, 0))));
    return 0;
  }

  int deactivateStream(SoapySDR::Stream *handle, int, long long) override {
    note("deactivate " + of(handle).name());
    return 0;
  }

  void closeStream(SoapySDR::Stream *handle) override {
    if (of(handle).direction == SOAPY_SDR_RX && option("slowclose")) std::this_thread::sleep_for(5s);
    note("close " + of(handle).name());
    delete &of(handle);
  }

  int writeStream(SoapySDR::Stream *handle, const void *const *buffers, size_t count, int &flags, long long timeNs,
                  long) override {
    const Stream &stream = of(handle);
    count = std::min<size_t>(count, 4096);
    std::lock_guard<std::mutex> hold(airLock);
    if (!isInBurst) beforeBurst(stream, flags, timeNs);
    isInBurst = (flags & SOAPY_SDR_END_BURST) == 0;
    for (size_t channel = 0; channel < 2; channel++) {
      for (size_t i = 0; i < count; i++) {
        Sample sample = channel < stream.channels ? take(stream, buffers[channel], i) : Sample();
        if (sample != Sample() && !std::exchange(hasSentSignal, true)) {
          signalStart = samplesSent + i;
          note("signal");
        }
        air[channel].push_back(sample);
      }
    }
    samplesSent += count;
    airChanged.notify_all();
    return count;
  }

  int readStream(SoapySDR::Stream *handle, void *const *buffers, size_t count, int &flags, long long &timeNs,
                 long timeoutUs) override {
    const Stream &stream = of(handle);
    count = std::min<size_t>(count, 1020);
    if (sinceSignal() >= FaultSample && option("stale")) return replay(stream, buffers, count);
    while (sinceSignal() >= FaultSample && option("hang")) std::this_thread::sleep_for(1s);

    std::unique_lock<std::mutex> hold(airLock);
    size_t lost = option("lose") && sinceSignal() >= option("lose") && !hasLost ? LostSamples : 0;
    auto isReady = [&] { return std::min(air[0].size(), air[1].size()) >= lost + count; };
    if (!airChanged.wait_for(hold, std::chrono::microseconds(timeoutUs), isReady)) return SOAPY_SDR_TIMEOUT;
    hasLost = hasLost || lost > 0;
    drop(lost);
    if (lost > 0 && option("datagram")) SoapySDR::log(SOAPY_SDR_SSI, "S");
    if (discardsOnTimeout(stream, timeoutUs)) {
      drop(count);
      return SOAPY_SDR_TIMEOUT;
    }

    for (size_t channel = 0; channel < stream.channels; channel++) {
      for (size_t i = 0; i < count; i++) {
        Sample sample = 0.5f * air[channel][i] + Sample(noise(), noise());
        give(stream, buffers[channel], i, sample);
        if (channel == 0 && sinceSignal() < FaultSample) received.push_back(sample);
      }
    }
    flags = hasTimestamps() ? SOAPY_SDR_HAS_TIME : 0;
    timeNs = timestampNs(stream);
    drop(count);
    return count;
  }

  int readStreamStatus(SoapySDR::Stream *, size_t &, int &, long long &, long) override {
    return SOAPY_SDR_NOT_SUPPORTED;
  }

protected:
  virtual void beforeActivating(const Stream &, int, long long) {}
  virtual void beforeBurst(const Stream &, int, long long) {}
  virtual bool discardsOnTimeout(const Stream &, long) { return false; }
  virtual bool hasTimestamps() const { return true; }
  virtual long long timestampNs(const Stream &) const { return std::llround(position * 1e9 / rate); }
  virtual float convert(float value) const { return value; }

  long long option(const std::string &key) const { return options.count(key) ? std::stoll(options.at(key)) : 0; }

  long long sinceSignal() const { return position - signalStart; }

  const Kwargs options;
  double gains[2] = {0, 0};
  double rate = 1e6;
  bool isEnabled[2] = {false, false};
  std::atomic<bool> hasLost{false};
  std::atomic<long long> position{0};

private:
  Sample take(const Stream &stream, const void *buffer, size_t i) const {
    if (stream.isEightBit) {
      auto bytes = static_cast<const int8_t *>(buffer);
      return Sample(bytes[2 * i], bytes[2 * i + 1]) / 128.f;
    }
    Sample sample = static_cast<const Sample *>(buffer)[i];
    return {convert(sample.real()), convert(sample.imag())};
  }

  static void give(const Stream &stream, void *buffer, size_t i, Sample sample) {
    if (stream.isEightBit) {
      static_cast<int8_t *>(buffer)[2 * i] = std::lround(127 * sample.real());
      static_cast<int8_t *>(buffer)[2 * i + 1] = std::lround(127 * sample.imag());
    } else {
      static_cast<Sample *>(buffer)[i] = sample;
    }
  }

  int replay(const Stream &stream, void *const *buffers, size_t count) {
    size_t ring = option("stale");
    const Sample *old = &received[received.size() - ring];
    for (size_t i = 0; i < count; i++) give(stream, buffers[0], i, old[replayed++ % ring]);
    std::this_thread::sleep_for(std::chrono::duration<double>(count / rate));
    return count;
  }

  void drop(size_t count) {
    for (auto &queue : air) queue.erase(queue.begin(), queue.begin() + count);
    position += count;
  }

  float noise() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return 0.02f * ((state >> 40) / 16777216.f - 0.5f);
  }

  double frequency = 0;
  bool isInBurst = false;
  bool hasSentSignal = false;
  std::vector<Sample> received;
  size_t replayed = 0;
  uint64_t state = 1;
};

// SoapyUHDDevice.cpp, and UHD's b200_io_impl.cpp and super_recv_packet_handler.hpp. Without type=b200 it is an N200
// with LFTX and LFRX.
class Usrp : public Radio {
public:
  explicit Usrp(const Kwargs &args) : Radio(args), isB200(args.count("type")), clockHz(isB200 ? 16e6 : 100e6) {}

  std::string getDriverKey() const override { return isB200 ? "b200" : "usrp2"; }
  size_t getNumChannels(int) const override { return isB200 ? 2 : 1; }
  Range getGainRange(int, size_t) const override { return {0, isB200 ? 76. : 0., 1}; }
  RangeList getFrequencyRange(int, size_t) const override { return {isB200 ? Range(42e6, 6e9) : Range(-32e6, 32e6)}; }
  std::vector<std::string> listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
  void setAntenna(int direction, size_t, const std::string &name) override { antennas[direction] = name; }
  std::string getAntenna(int direction, size_t) const override { return antennas[direction]; }
  void setFrontendMapping(int direction, const std::string &mapping) override { mappings[direction] = mapping; }
  std::string getFrontendMapping(int direction) const override { return mappings[direction]; }
  bool hasHardwareTime(const std::string &) const override { return true; }
  long long getHardwareTime(const std::string &) const override { return nowNs(); }

  RangeList getSampleRateRange(int, size_t) const override {
    RangeList rates;
    for (int divider = 512; divider >= 1; divider--) rates.emplace_back(clockHz / divider, clockHz / divider);
    return rates;
  }

  void setSampleRate(int, size_t, double value) override {
    if (isB200) clockHz = value * std::exp2(std::floor(std::log2(61.44e6 / value)));
    rate = clockHz / std::max(1., std::round(clockHz / value));
  }

  int readStreamStatus(SoapySDR::Stream *handle, size_t &, int &, long long &, long) override {
    if (of(handle).direction == SOAPY_SDR_RX) return SOAPY_SDR_NOT_SUPPORTED;
    if (!option("underflow") || sinceSignal() < rate || std::exchange(hasUnderflowed, true)) return SOAPY_SDR_TIMEOUT;
    note("underflow");
    return SOAPY_SDR_UNDERFLOW;
  }

protected:
  void beforeActivating(const Stream &stream, int flags, long long) override {
    if (stream.direction == SOAPY_SDR_RX && stream.channels > 1 && (flags & SOAPY_SDR_HAS_TIME) == 0) {
      throw std::runtime_error("stream now on multiple channels in a single streamer will fail to time align");
    }
  }

  // Each channel of an untimed burst starts when its own packet arrives.
  void beforeBurst(const Stream &stream, int flags, long long) override {
    bool isTimed = (flags & SOAPY_SDR_HAS_TIME) != 0;
    note(isTimed ? "timed burst" : "untimed burst");
    if (stream.channels > 1 && !isTimed) air[1].resize(air[1].size() + 301);
  }

private:
  const bool isB200;
  double clockHz;
  std::string antennas[2];
  std::string mappings[2];
  bool hasUnderflowed = false;
};

// bladeRF_Streaming.cpp and bladeRF_Settings.cpp.
class BladeRf : public Radio {
public:
  using Radio::Radio;
  std::string getDriverKey() const override { return "bladeRF"; }
  double getGain(int direction, size_t) const override { return isSet[direction] ? gains[direction] : 60; }
  void setGain(int direction, size_t, double value) override {
    gains[direction] = value;
    isSet[direction] = direction == SOAPY_SDR_TX || isEnabled[direction];
  }

protected:
  // The DAC takes the low twelve bits.
  float convert(float value) const override { return int16_t(uint16_t(int16_t(value * 2048)) << 4) / 32768.f; }

  // Two channels come with no metadata, and are flagged as timed all the same.
  long long timestampNs(const Stream &stream) const override {
    return stream.channels > 1 ? 0 : Radio::timestampNs(stream);
  }

private:
  bool isSet[2] = {false, false};
};

// SoapyLMS7's Streaming.cpp.
class Lime : public Radio {
public:
  using Radio::Radio;
  std::string getDriverKey() const override { return "FX3"; }
  RangeList getFrequencyRange(int, size_t) const override { return {{1e5, 3.8e9}}; }

  int readStreamStatus(SoapySDR::Stream *handle, size_t &, int &, long long &, long) override {
    bool isDue = of(handle).direction == SOAPY_SDR_RX && hasLost && !std::exchange(hasReportedLoss, true);
    return isDue ? SOAPY_SDR_TIME_ERROR : SOAPY_SDR_TIMEOUT;
  }

protected:
  void beforeActivating(const Stream &, int, long long) override {
    if (std::exchange(isCalibrated, true)) return;
    std::this_thread::sleep_for(300ms);
    note("calibration burst");
  }

  // Timeouts are cut to whole milliseconds, and now and then the second channel is two of them behind the first.
  bool discardsOnTimeout(const Stream &stream, long timeoutUs) override {
    return stream.channels > 1 && ++reads % 20 == 0 && timeoutUs / 1000 < 2;
  }

private:
  bool isCalibrated = false;
  bool hasReportedLoss = false;
  int reads = 0;
};

// PlutoSDR_Settings.cpp. The last program left the transmitter at full power.
class Pluto : public Radio {
public:
  explicit Pluto(const Kwargs &args) : Radio(args) { gains[SOAPY_SDR_TX] = 89; }
  std::string getDriverKey() const override { return "PlutoSDR"; }
  size_t getNumChannels(int) const override { return 1; }
  Range getGainRange(int direction, size_t) const override { return {0, direction == SOAPY_SDR_TX ? 89. : 73.}; }

protected:
  bool hasTimestamps() const override { return false; }
};

// HackRF_Settings.cpp. It is opened by the end of its serial number.
class HackRf : public Radio {
public:
  using Radio::Radio;
  std::string getDriverKey() const override { return "HackRF"; }
  size_t getNumChannels(int) const override { return 1; }
  bool getFullDuplex(int, size_t) const override { return false; }
  RangeList getFrequencyRange(int, size_t) const override { return {{0, 7.25e9}}; }

  Kwargs getHardwareInfo() const override {
    return {{"serial", options.count("serial") && options.at("serial").back() == 'b' ? "0000b" : "0000a"}};
  }

  RangeList getSampleRateRange(int, size_t) const override {
    RangeList rates;
    for (int megahertz = 1; megahertz <= 20; megahertz++) rates.emplace_back(megahertz * 1e6, megahertz * 1e6);
    return rates;
  }

  std::string getNativeStreamFormat(int, size_t, double &fullScale) const override {
    fullScale = 128;
    return "CS8";
  }

protected:
  bool hasTimestamps() const override { return false; }
  float convert(float value) const override { return int8_t(value * 127) / 127.f; }
};

KwargsList find(const Kwargs &args) { return {args}; }

// PlutoSDR_Registration.cpp keeps its first result, whatever is asked for later.
KwargsList findPluto(const Kwargs &args) {
  static KwargsList first = {args};
  return first;
}

template <class Kind> SoapySDR::Device *make(const Kwargs &args) { return new Kind(args); }

SoapySDR::Registry uhd("uhd", &find, &make<Usrp>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry bladerf("bladerf", &find, &make<BladeRf>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry lime("lime", &find, &make<Lime>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry plutosdr("plutosdr", &findPluto, &make<Pluto>, SOAPY_SDR_ABI_VERSION);
SoapySDR::Registry hackrf("hackrf", &find, &make<HackRf>, SOAPY_SDR_ABI_VERSION);
} // namespace
