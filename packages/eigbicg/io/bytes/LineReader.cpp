#include "eigbicg/io/bytes/LineReader.hpp"

#include <algorithm>
#include <array>

#include "eigbicg/io/InputError.hpp"

namespace EigBiCG {
namespace {

using namespace std::string_view_literals;

void appendUtf8(std::uint32_t code, std::string& text) {
  const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> leads = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(leads[trailing] | (code >> (6 * trailing)));
  for (unsigned i = trailing; i-- > 0;)
    text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

constexpr std::string_view minusSign = "\xE2\x88\x92";

std::string withHyphens(std::string_view line) {
  std::string text;
  for (std::size_t at = line.find(minusSign); at != std::string_view::npos;
       at = line.find(minusSign)) {
    text.append(line.substr(0, at)) += '-';
    line.remove_prefix(at + minusSign.size());
  }
  return text.append(line);
}

}  // namespace

LineReader::LineReader(ByteSource source) : path_(source.name()), source_(std::move(source)) {
  source_.read(raw_);
  detectEncoding();
}

void LineReader::detectEncoding() {
  struct Mark {
    std::string_view bytes;
    std::size_t unitBytes;
    bool bigEndian;
  };
  for (const Mark& mark : {Mark{"\xFF\xFE\0\0"sv, 4, false}, Mark{"\0\0\xFE\xFF"sv, 4, true},
                           Mark{"\xFF\xFE"sv, 2, false}, Mark{"\xFE\xFF"sv, 2, true},
                           Mark{"\xEF\xBB\xBF"sv, 1, false}}) {
    if (raw_.compare(0, mark.bytes.size(), mark.bytes) != 0) continue;
    raw_.erase(0, mark.bytes.size());
    unitBytes_ = mark.unitBytes;
    bigEndian_ = mark.bigEndian;
    return;
  }
  // Without a mark, UTF-16 shows in the zero half of an ASCII first character.
  if (raw_.size() >= 2 && (raw_[0] == 0) != (raw_[1] == 0)) {
    unitBytes_ = 2;
    bigEndian_ = raw_[0] == 0;
  }
}

void LineReader::decodeWide() {
  const auto unit = [&](std::size_t at) {
    std::uint32_t code = 0;
    for (std::size_t i = 0; i < unitBytes_; ++i) {
      code =
          code << 8U | static_cast<unsigned char>(raw_[at + (bigEndian_ ? i : unitBytes_ - 1 - i)]);
    }
    return code;
  };
  std::size_t at = 0;
  for (; at + unitBytes_ <= raw_.size(); at += unitBytes_) {
    std::uint32_t code = unit(at);
    if (unitBytes_ == 2 && (code & 0xFC00U) == 0xD800) {
      if (at + 4 > raw_.size()) break;
      if ((unit(at + 2) & 0xFC00U) == 0xDC00) {
        at += 2;
        code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
      }
    }
    appendUtf8(std::min<std::uint32_t>(code, 0x10FFFF), text_);
  }
  raw_.erase(0, at);
}

void LineReader::unifyLineEnds(std::size_t from) {
  if (!afterCarriageReturn_ && text_.find('\r', from) == std::string::npos) return;
  std::size_t kept = from;
  for (std::size_t i = from; i < text_.size(); ++i) {
    const char letter = text_[i];
    if (letter != '\n' || !afterCarriageReturn_) text_[kept++] = letter == '\r' ? '\n' : letter;
    afterCarriageReturn_ = letter == '\r';
  }
  text_.resize(kept);
}

bool LineReader::fill() {
  text_.erase(0, position_);
  position_ = 0;
  const std::size_t known = text_.size();
  const bool more = source_.read(raw_);
  if (unitBytes_ == 1) {
    text_ += raw_;
    raw_.clear();
  } else {
    decodeWide();
    if (!more && !raw_.empty()) fail("the file ends inside a character");
  }
  const bool grew = text_.size() > known;
  unifyLineEnds(known);
  return more || grew;
}

std::optional<std::size_t> LineReader::lineEnd(std::size_t offset) {
  for (std::size_t searched = offset;;) {
    const std::size_t end = text_.find('\n', position_ + searched);
    if (end != std::string::npos) return end - position_;
    searched = std::max(offset, text_.size() - position_);
    if (searched - offset > longestLine) {
      throw InputError(path_, line_ + 1, "a line is longer than 16 MiB");
    }
    if (!fill()) return searched > offset ? std::optional(searched) : std::nullopt;
  }
}

std::optional<std::string_view> LineReader::next() {
  const std::optional<std::size_t> end = lineEnd(0);
  if (!end) return std::nullopt;
  const std::string_view result(&text_[position_], *end);
  position_ = std::min(position_ + *end + 1, text_.size());
  ++line_;
  if (result.find(minusSign) == std::string_view::npos) return result;
  return mended_ = withHyphens(result);
}

std::string LineReader::peek(int ahead) {
  for (std::size_t offset = 0;; --ahead) {
    const std::optional<std::size_t> end = lineEnd(offset);
    if (!end) return {};
    if (ahead == 0)
      return withHyphens(std::string_view(text_).substr(position_ + offset, *end - offset));
    offset = *end + 1;
  }
}

InputError LineReader::error(const std::string& cause) const {
  return {path_, std::max<std::int64_t>(line_, 1), cause};
}

std::string readText(const std::string& path) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) {
    text.append(*line) += '\n';
    if (text.size() > LineReader::longestLine) reader.fail("the file is longer than 16 MiB");
  }
  return text;
}

}  // namespace EigBiCG
