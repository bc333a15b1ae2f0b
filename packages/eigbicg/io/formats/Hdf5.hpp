#pragma once

#include <hdf5.h>

#include <memory>
#include <string>

#include "eigbicg/io/InputError.hpp"

namespace EigBiCG {

/// Turns HDF5's error codes into exceptions, and keeps it from printing while this lives.
class Hdf5Checker {
 public:
  /// An HDF5 object that is released with its last copy.
  class Handle {
   public:
    Handle() = default;
    explicit Handle(hid_t id)
        : id_(new hid_t(id), [](const hid_t* held) {
            H5Idec_ref(*held);
            delete held;
          }) {}
    operator hid_t() const { return *id_; }  // NOLINT(google-explicit-constructor): for the C API

   private:
    std::shared_ptr<hid_t> id_;
  };

  Hdf5Checker(std::string path, std::string cause)
      : path_(std::move(path)), cause_(std::move(cause)) {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printerData_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Hdf5Checker(const Hdf5Checker&) = delete;
  Hdf5Checker& operator=(const Hdf5Checker&) = delete;
  ~Hdf5Checker() { H5Eset_auto2(H5E_DEFAULT, printer_, printerData_); }

  template <class Status>
  Status operator()(Status status) const {
    if (status < 0) fail(cause_);
    return status;
  }
  Handle own(hid_t id) const { return Handle((*this)(id)); }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, cause); }

 private:
  std::string path_;
  std::string cause_;
  H5E_auto2_t printer_ = nullptr;
  void* printerData_ = nullptr;
};

}  // namespace EigBiCG
