! Calls the eight Fortran 77 routines as a program written for PFAPACK does.
! The Pfaffian of a 4 by 4 matrix is a12 a34 - a13 a24 + a14 a23.
program pfapack_test
  implicit none
  integer, parameter :: dp = kind(1d0), n = 4, lda = 6
  external :: sskpfa, dskpfa, cskpfa, zskpfa, sskpf10, dskpf10, cskpf10, zskpf10
  complex(dp) :: z(lda, n), zpf(2), zwork(2*n), want
  complex :: c(lda, n), cpf(2), cwork(2*n)
  real(dp) :: d(lda, n), dpf(2), dwork(2*n)
  real :: s(lda, n), spf(2), swork(2*n)
  integer :: iwork(n), info, lwork, i, j, k
  character, parameter :: uplos(4) = ['U', 'L', 'u', 'l'], methods(4) = ['P', 'H', 'h', 'p']

  z = 0
  do j = 1, n
    do i = 1, j - 1
      z(i, j) = cmplx(i*j*j + 3, i - 2*j, dp)
      z(j, i) = -z(i, j)
    end do
  end do
  c = cmplx(z)
  d = real(z, dp)
  s = real(d)

  do k = 1, 4
    call dskpfa(uplos(k), methods(k), n, d, lda, dpf, iwork, dwork, -1, info)
    lwork = int(dwork(1))
    want = d(1, 2)*d(3, 4) - d(1, 3)*d(2, 4) + d(1, 4)*d(2, 3)
    call sskpfa(uplos(k), methods(k), n, s, lda, spf, iwork, swork, lwork, info)
    call check('sskpfa', cmplx(spf(1), 0, dp), 1d-6)
    call sskpf10(uplos(k), methods(k), n, s, lda, spf, iwork, swork, lwork, info)
    call check('sskpf10', cmplx(spf(1)*10**spf(2), 0, dp), 1d-6)
    call dskpfa(uplos(k), methods(k), n, d, lda, dpf, iwork, dwork, lwork, info)
    call check('dskpfa', cmplx(dpf(1), 0, dp), 1d-13)
    call dskpf10(uplos(k), methods(k), n, d, lda, dpf, iwork, dwork, lwork, info)
    call check('dskpf10', cmplx(dpf(1)*10**dpf(2), 0, dp), 1d-13)

    want = z(1, 2)*z(3, 4) - z(1, 3)*z(2, 4) + z(1, 4)*z(2, 3)
    call cskpfa(uplos(k), methods(k), n, c, lda, cpf, iwork, cwork, lwork, swork, info)
    call check('cskpfa', cmplx(cpf(1), kind=dp), 1d-6)
    call cskpf10(uplos(k), methods(k), n, c, lda, cpf, iwork, cwork, lwork, swork, info)
    call check('cskpf10', cmplx(cpf(1)*10**real(cpf(2)), kind=dp), 1d-6)
    call zskpfa(uplos(k), methods(k), n, z, lda, zpf, iwork, zwork, lwork, dwork, info)
    call check('zskpfa', zpf(1), 1d-13)
    call zskpf10(uplos(k), methods(k), n, z, lda, zpf, iwork, zwork, lwork, dwork, info)
    call check('zskpf10', zpf(1)*10**real(zpf(2), dp), 1d-13)
  end do

  call dskpfa('U', 'P', n, d, n - 1, dpf, iwork, dwork, lwork, info)
  if (info /= -5) error stop '--- FAIL: a short leading dimension was accepted'
  print '(a)', '--- PASS: fortran'

contains

  subroutine check(routine, got, tolerance)
    character(*), intent(in) :: routine
    complex(dp), intent(in) :: got
    real(dp), intent(in) :: tolerance
    if (info == 0 .and. abs(got - want) <= tolerance*abs(want)) return
    print *, '--- FAIL: ', routine, ' info', info, 'got', got, 'want', want
    error stop
  end subroutine check

end program pfapack_test
