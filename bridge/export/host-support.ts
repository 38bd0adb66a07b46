// The part of the host program that is the same for every launch.

export const HOST_SUPPORT = String.raw`#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <vector>

#include "acl/acl.h"

namespace host {

using Bytes = std::vector<uint8_t>;

inline void Require(bool holds, const char* problem, const char* subject)
{
    if (!holds) {
        std::fprintf(stderr, "%s %s\n", problem, subject);
        std::exit(2);
    }
}

inline void Check(aclError status, const char* call)
{
    if (status != ACL_SUCCESS) {
        std::fprintf(stderr, "%s failed with status %d\n", call, static_cast<int>(status));
        std::exit(2);
    }
}

inline Bytes ReadFile(const char* path, size_t size)
{
    Bytes bytes(size);
    std::ifstream file(path, std::ios::binary);
    Require(file && file.read(reinterpret_cast<char*>(bytes.data()), size), "Cannot read all of", path);
    return bytes;
}

// Copies move whole 32 B blocks, so the last one is padded.
inline uint8_t* Allocate(size_t size)
{
    void* device = nullptr;
    Check(aclrtMalloc(&device, size / 32 * 32 + 32, ACL_MEM_MALLOC_HUGE_FIRST), "aclrtMalloc");
    return static_cast<uint8_t*>(device);
}

inline uint8_t* Upload(const char* path, size_t size)
{
    uint8_t* device = Allocate(size);
    const Bytes bytes = ReadFile(path, size);
    if (size > 0) {
        Check(aclrtMemcpy(device, size, bytes.data(), size, ACL_MEMCPY_HOST_TO_DEVICE), "aclrtMemcpy");
    }
    return device;
}

inline Bytes Download(const uint8_t* device, size_t size, const char* path)
{
    Bytes bytes(size);
    if (size > 0) {
        Check(aclrtMemcpy(bytes.data(), size, device, size, ACL_MEMCPY_DEVICE_TO_HOST), "aclrtMemcpy");
    }
    std::ofstream file(path, std::ios::binary);
    Require(file && file.write(reinterpret_cast<const char*>(bytes.data()), size).flush(), "Cannot write", path);
    return bytes;
}

template <typename T> inline long double ValueOf(T element) { return element; }

struct Half {
    uint16_t bits;
};

inline long double ValueOf(Half element)
{
    const int exponent = (element.bits >> 10) & 31;
    const int fraction = element.bits & 1023;
    const double finite = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
    const double size = exponent < 31 ? finite : fraction == 0 ? INFINITY : NAN;
    return element.bits >> 15 ? -size : size;
}

struct Bfloat16 {
    uint16_t bits;
};

inline long double ValueOf(Bfloat16 element)
{
    const uint32_t bits = static_cast<uint32_t>(element.bits) << 16;
    float value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

// An element passes if |actual - golden| <= atol + rtol * |golden|.
template <typename T> inline bool Matches(const Bytes& actual, const char* goldenPath, double rtol, double atol)
{
    const Bytes golden = ReadFile(goldenPath, actual.size());
    const size_t count = actual.size() / sizeof(T);
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        T pair[2];
        std::memcpy(&pair[0], &actual[i * sizeof(T)], sizeof(T));
        std::memcpy(&pair[1], &golden[i * sizeof(T)], sizeof(T));
        const long double got = ValueOf(pair[0]);
        const long double wanted = ValueOf(pair[1]);
        const bool isClose = std::isfinite(wanted) && std::fabs(got - wanted) <= atol + rtol * std::fabs(wanted);
        if (got != wanted && !isClose && !(std::isnan(got) && std::isnan(wanted)) && wrong++ == 0) {
            std::printf("%s: element %zu is %Lg, not %Lg\n", goldenPath, i, got, wanted);
        }
    }
    std::printf("%s: %zu of %zu elements differ\n", goldenPath, wrong, count);
    return wrong == 0;
}

} // namespace host
`;
