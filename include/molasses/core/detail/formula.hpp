#pragma once

// Complex numbers and matrices that are known only by name. Arithmetic on them gives formulas, in which every known
// zero, conjugate and constant factor has been worked out. A `recorder` turns those into a `program`.

#include <complex>
#include <concepts>
#include <cstdint>
#include <vector>

namespace molasses::detail {

/// The index of one real number in a program's memory.
using address = std::uint32_t;
inline constexpr address zero_address = 0;
inline constexpr address one_address = 1;

/// The number re_factor memory[re] + i im_factor memory[im].
struct symbol {
    address re = zero_address;
    address im = zero_address;
    double re_factor = 0;
    double im_factor = 0;

    static symbol constant(std::complex<double> value) {
        return {one_address, one_address, value.real(), value.imag()};
    }

    [[nodiscard]] bool is_zero() const { return re_factor == 0 && im_factor == 0; }
    [[nodiscard]] bool is_constant() const {
        return (re_factor == 0 || re == one_address) && (im_factor == 0 || im == one_address);
    }

    friend symbol operator*(double factor, symbol a) {
        return {a.re, a.im, factor * a.re_factor, factor * a.im_factor};
    }
    friend symbol conj(symbol a) { return {a.re, a.im, a.re_factor, -a.im_factor}; }
    friend symbol times_i(symbol a) { return {a.im, a.re, -a.im_factor, a.re_factor}; }
    friend symbol real_part(symbol a) { return {a.re, zero_address, a.re_factor, 0}; }
    friend symbol imaginary_part(symbol a) { return {a.im, zero_address, a.im_factor, 0}; }
};

/// A sum of symbols, and of products of two.
struct formula {
    /// a (memory[re] + i memory[im])
    struct product {
        symbol a;
        address re;
        address im;
    };
    std::vector<symbol> singles;
    std::vector<product> products;

    formula() = default;
    formula(symbol a) { add(a); }

    [[nodiscard]] bool is_zero() const { return singles.empty() && products.empty(); }

    void add(symbol a) {
        if (!a.is_zero()) {
            singles.push_back(a);
        }
    }

    /// Unless it is a constant, a symbol's two factors are equal in size, or one is zero.
    void add(symbol a, symbol b) {
        if (b.is_constant()) {
            std::swap(a, b);
        }
        if (a.is_zero() || b.is_zero()) {
            return;
        }
        if (a.is_constant() && (b.is_constant() || a.re_factor == 0 || a.im_factor == 0 || b.im_factor == 0)) {
            add_scaled({a.re_factor, a.im_factor}, b);
        } else if (b.im_factor == 0 || b.im_factor == b.re_factor) {
            products.push_back({b.re_factor * a, b.re, b.im_factor == 0 ? zero_address : b.im});
        } else { // x - iy = -i (y + ix)
            products.push_back({b.im_factor * times_i(a), b.im, b.re_factor == 0 ? zero_address : b.re});
        }
    }

    formula& operator+=(const formula& more) {
        singles.insert(singles.end(), more.singles.begin(), more.singles.end());
        products.insert(products.end(), more.products.begin(), more.products.end());
        return *this;
    }

    /// Applies to each term a `change` that is linear over the complex numbers.
    template <class Change> [[nodiscard]] formula changed(Change&& change) && {
        for (symbol& a : singles) {
            a = change(a);
        }
        for (product& term : products) {
            term.a = change(term.a);
        }
        return std::move(*this);
    }

private:
    void add_scaled(std::complex<double> factor, symbol b) {
        if (b.is_constant()) {
            add(symbol::constant(factor * std::complex(b.re_factor, b.im_factor)));
        } else if (b.im_factor == 0) {
            add({b.re, b.re, factor.real() * b.re_factor, factor.imag() * b.re_factor});
        } else {
            add(factor.imag() == 0 ? factor.real() * b : factor.imag() * times_i(b));
        }
    }
};

inline formula operator*(symbol a, symbol b) {
    formula result;
    result.add(a, b);
    return result;
}
inline formula operator*(double factor, formula a) {
    return std::move(a).changed([&](symbol x) { return factor * x; });
}
inline formula times_i(formula a) {
    return std::move(a).changed([](symbol x) { return times_i(x); });
}
inline formula operator+(formula a, const formula& b) {
    return std::move(a += b);
}
inline formula operator-(formula a, formula b) {
    return std::move(a += -1 * std::move(b));
}

/// Of symbols or of formulas. It begins as zero. A vector is one column.
template <class Entry> class symbolic_matrix {
public:
    symbolic_matrix() = default;
    symbolic_matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
    /// Of the entries `entry(i, j)`.
    template <class Make>
    symbolic_matrix(std::size_t rows, std::size_t columns, Make&& entry) : symbolic_matrix(rows, columns) {
        each([&](std::size_t i, std::size_t j) { (*this)(i, j) = entry(i, j); });
    }
    template <std::convertible_to<Entry> Other>
    symbolic_matrix(const symbolic_matrix<Other>& from) : symbolic_matrix(from.rows(), from.columns(), from) {}

    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    Entry& operator()(std::size_t i, std::size_t j = 0) { return entries_[i * columns_ + j]; }
    const Entry& operator()(std::size_t i, std::size_t j = 0) const { return entries_[i * columns_ + j]; }

    template <class Visit> void each(Visit&& visit) const {
        for (std::size_t i = 0; i < rows_; ++i) {
            for (std::size_t j = 0; j < columns_; ++j) {
                visit(i, j);
            }
        }
    }

    [[nodiscard]] symbolic_matrix block(std::size_t row, std::size_t column, std::size_t rows,
                                        std::size_t columns) const {
        return {rows, columns, [&](std::size_t i, std::size_t j) { return (*this)(row + i, column + j); }};
    }

private:
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
    std::vector<Entry> entries_;
};

using symbols = symbolic_matrix<symbol>;
using formulas = symbolic_matrix<formula>;

inline symbols adjoint(const symbols& a) {
    return {a.columns(), a.rows(), [&](std::size_t i, std::size_t j) { return conj(a(j, i)); }};
}

inline formulas operator*(const symbols& a, const symbols& b) {
    formulas result(a.rows(), b.columns());
    a.each([&](std::size_t i, std::size_t k) {
        for (std::size_t j = 0; j < b.columns() && !a(i, k).is_zero(); ++j) {
            result(i, j).add(a(i, k), b(k, j));
        }
    });
    return result;
}
inline formulas operator*(symbol factor, const symbols& a) {
    return {a.rows(), a.columns(), [&](std::size_t i, std::size_t j) { return factor * a(i, j); }};
}
inline formulas operator*(double factor, formulas a) {
    a.each([&](std::size_t i, std::size_t j) { a(i, j) = factor * std::move(a(i, j)); });
    return a;
}
inline formulas times_i(formulas a) {
    a.each([&](std::size_t i, std::size_t j) { a(i, j) = times_i(std::move(a(i, j))); });
    return a;
}
inline formulas operator+(formulas a, const formulas& b) {
    a.each([&](std::size_t i, std::size_t j) { a(i, j) += b(i, j); });
    return a;
}
inline formulas operator-(formulas a, formulas b) {
    return std::move(a) + -1 * std::move(b);
}

/// a + shift times the identity.
inline formulas shifted(formulas a, const formula& shift) {
    for (std::size_t i = 0; i < a.rows(); ++i) {
        a(i, i) += shift;
    }
    return a;
}

/// tr(a' b), where a prime is the adjoint.
inline formula inner(const symbols& a, const symbols& b) {
    formula sum;
    a.each([&](std::size_t i, std::size_t j) { sum.add(conj(a(i, j)), b(i, j)); });
    return sum;
}

/// Its real part is tr(a b), for two Hermitian matrices.
inline formula hermitian_inner(const symbols& a, const symbols& b) {
    formula sum;
    a.each([&](std::size_t i, std::size_t j) { sum.add((i < j ? 2 : i == j ? 1 : 0) * conj(a(i, j)), b(i, j)); });
    return sum;
}

inline formula trace(const symbols& a) {
    formula sum;
    for (std::size_t i = 0; i < a.rows(); ++i) {
        sum.add(a(i, i));
    }
    return sum;
}

} // namespace molasses::detail
