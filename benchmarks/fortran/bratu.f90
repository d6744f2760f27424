! Bratu's problem u'' + lam exp(u) = 0 for AUTO, by central differences. PAR(1) = lam.
subroutine FUNC(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)
  implicit none
  integer NDIM, ICP(*), IJAC, i
  double precision U(NDIM), PAR(*), F(NDIM), DFDU(NDIM, NDIM), DFDP(NDIM, *)
  double precision source(NDIM), coupling

  coupling = (NDIM + 1)**2
  source = exp(U)
  F = PAR(1)*source - 2*coupling*U
  F(2:) = F(2:) + coupling*U(:NDIM - 1)
  F(:NDIM - 1) = F(:NDIM - 1) + coupling*U(2:)
  if (IJAC == 0) return

  DFDU = 0
  do i = 1, NDIM
    DFDU(i, i) = PAR(1)*source(i) - 2*coupling
    if (i > 1) DFDU(i, i - 1) = coupling
    if (i < NDIM) DFDU(i, i + 1) = coupling
  end do
  if (IJAC == 2) DFDP(:, 1) = source
end subroutine

! The lower solution of the continuous problem at lam = 0.5, where theta = cosh(theta/4).
subroutine STPNT(NDIM, U, PAR, T)
  implicit none
  integer NDIM, i
  double precision U(NDIM), PAR(*), T
  double precision, parameter :: theta = 1.0335694620d0
  PAR(1) = 0.5d0
  U = [(2*log(cosh(theta/4)/cosh(theta/2*(dble(i)/(NDIM + 1) - 0.5d0))), i = 1, NDIM)]
end subroutine

subroutine BCND; end
subroutine ICND; end
subroutine FOPT; end
subroutine PVLS; end
