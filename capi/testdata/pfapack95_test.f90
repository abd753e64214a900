! Calls each generic name of the two Fortran 95 modules, and reads the factors as
! a caller would. The Pfaffian of a 4 by 4 matrix is a12 a34 - a13 a24 + a14 a23.
program pfapack95_test
  use f95_pfapack
  implicit none
  integer, parameter :: dp = kind(1d0), n = 4
  complex(dp) :: given(n, n), z(n, n), q(n, n), t(n, n), zb(n, n), tau(n - 1), zpf(2), det, want
  complex :: c(n, n), cpf
  real(dp) :: d(n, n), wide(2*n, 2*n), dtau(n - 1), dpf, real_want
  real :: s(n, n), spf(2)
  integer :: ipiv(n), info, i, j

  given = 0
  zb = 0
  do j = 1, n
    do i = 1, j - 1
      given(i, j) = cmplx(i*j*j + 3, i - 2*j, dp)
      given(j, i) = -given(i, j)
      zb(n + i - j, j) = given(i, j)
    end do
  end do
  z = given
  c = cmplx(z)
  d = real(z, dp)
  want = z(1, 2)*z(3, 4) - z(1, 3)*z(2, 4) + z(1, 4)*z(2, 3)
  real_want = d(1, 2)*d(3, 4) - d(1, 3)*d(2, 4) + d(1, 4)*d(2, 3)

  call skpfa(c, cpf, uplo='L', mthd='H')
  call check('skpfa', abs(cpf/want - 1) < 1d-6)
  call skpf10(z, zpf)
  call check('skpf10', abs(zpf(1)*10**real(zpf(2), dp)/want - 1) < 1d-13)
  call skbpfa(zb, zpf(1))
  call check('skbpfa', abs(zpf(1)/want - 1) < 1d-13)
  s = real(cmplx(zb))
  call skbpf10(s, spf)
  call check('skbpf10', abs(spf(1)*10**spf(2)/real_want - 1) < 1d-6)

  wide(::2, ::2) = d
  call sktrf(wide(::2, ::2), ipiv, mode='P')
  call check('sktrf', abs(wide(1, 3)*wide(5, 7)*exchanges()/real_want - 1) < 1d-13)
  call sktf2(z, ipiv, uplo='L')
  call check('sktf2', abs(z(2, 1)*z(4, 3)*exchanges()/want - 1) < 1d-13)

  ! A real reflection has the determinant -1, and a complex one 1 - tau |v|^2 = -tau / conjg(tau).
  call sktrd(d, dtau)
  call check('sktrd', abs(d(1, 2)*d(3, 4)*(-1)**count(abs(dtau) > 0)/real_want - 1) < 1d-13)
  z = given
  call sktd2(z, tau, 'L', 'P')
  call check('sktd2', abs(z(2, 1)*z(4, 3)*product(tau(::2)/conjg(tau(::2)))/want - 1) < 1d-13)

  call skbtrd(zb, detq=det, q=q)
  t = 0
  do j = 2, n
    t(j - 1, j) = real(zb(n - 1, j), dp)
    t(j, j - 1) = -t(j - 1, j)
  end do
  call check('skbtrd', all(abs(matmul(matmul(q, t), transpose(q)) - given) < 1d-12))
  call check('detq', abs(t(1, 2)*t(3, 4)*det/want - 1) < 1d-13)

  call skpfa(d(:, :3), dpf, info=info)
  call check('a matrix that is not square', info == -1)
  call sktrf(d, ipiv(:3), info=info)
  call check('a short ipiv', info == -2)
  call sktrd(d, dtau, mode='X', info=info)
  call check('an unknown mode', info == -4)
  call skbtrd(zb, vect='V', info=info)
  call check('a missing q', info == -5)
  d = 0
  call sktrf(d, ipiv, info=info)
  call check('a zero pivot', info == n - 1)
  call with_workspace
  print '(a)', '--- PASS: fortran 95'

contains

  subroutine with_workspace
    use f77_pfapack, only: sktrd77 => sktrd, skbtrd77 => skbtrd
    real(dp) :: a(n + 1, n), e(n - 1), work(2*n), none(1, 1)
    a(:n, :) = real(given, dp)
    call sktrd77('L', 'N', n, a, n + 1, e, dtau, work, -1, info)
    call sktrd77('L', 'N', n, a, n + 1, e, dtau, work, int(work(1))/2, info)
    call check('e of sktrd', info == 0 .and. all(abs(e - (/(a(i + 1, i), i=1, n - 1)/)) <= 0))
    a = 0
    do j = 2, n
      a(n - j + 1:n - 1, j) = real(given(:j - 1, j), dp)
    end do
    call skbtrd77('N', 'U', 'P', n, n - 1, a, n + 1, e, none, 1, work, info)
    call check('e of skbtrd', info == 0 .and. abs(e(1)*e(3)/real_want - 1) < 1d-13)
  end subroutine with_workspace

  integer function exchanges()
    exchanges = (-1)**count(ipiv /= (/(i, i=1, n)/))
  end function exchanges

  subroutine check(what, holds)
    character(*), intent(in) :: what
    logical, intent(in) :: holds
    if (holds) return
    print *, '--- FAIL: ', what
    stop 1
  end subroutine check

end program pfapack95_test
