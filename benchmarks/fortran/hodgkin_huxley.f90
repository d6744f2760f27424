! Hodgkin-Huxley for AUTO: U = (V, m, h, n), PAR(1) = I, PAR(2) = VK.
! The Jacobian shares every exponential with the right-hand side.
subroutine FUNC(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)
  implicit none
  integer NDIM, ICP(*), IJAC
  double precision U(NDIM), PAR(*), F(NDIM), DFDU(NDIM, NDIM), DFDP(NDIM, *)
  double precision, parameter :: gNa = 120d0, gK = 36d0, gL = 0.3d0, VNa = 50d0, VL = -54.4d0
  double precision V, m, h, n, em, eh, en, rm, rn, am, bm, ah, bh, an, bn, sodium, potassium

  V = U(1); m = U(2); h = U(3); n = U(4)
  em = exp(-0.1d0*(V + 40)); rm = 1/(1 - em)
  en = exp(-0.1d0*(V + 55)); rn = 1/(1 - en)
  eh = exp(-0.1d0*(V + 35))
  am = 0.1d0*(V + 40)*rm;             bm = 4*exp(-(V + 65)/18)
  ah = 0.07d0*exp(-0.05d0*(V + 65));  bh = 1/(1 + eh)
  an = 0.01d0*(V + 55)*rn;            bn = 0.125d0*exp(-0.0125d0*(V + 65))
  sodium = gNa*m**3*h
  potassium = gK*n**4

  F(1) = PAR(1) - sodium*(V - VNa) - potassium*(V - PAR(2)) - gL*(V - VL)
  F(2) = am*(1 - m) - bm*m
  F(3) = ah*(1 - h) - bh*h
  F(4) = an*(1 - n) - bn*n
  if (IJAC == 0) return

  DFDU = 0
  DFDU(1, 1) = -sodium - potassium - gL
  DFDU(1, 2) = -3*gNa*m**2*h*(V - VNa)
  DFDU(1, 3) = -gNa*m**3*(V - VNa)
  DFDU(1, 4) = -4*gK*n**3*(V - PAR(2))
  DFDU(2, 1) = 0.1d0*rm*(1 - am*em)*(1 - m) + bm*m/18
  DFDU(2, 2) = -am - bm
  DFDU(3, 1) = -0.05d0*ah*(1 - h) - 0.1d0*eh*bh**2*h
  DFDU(3, 3) = -ah - bh
  DFDU(4, 1) = rn*(0.01d0 - 0.1d0*an*en)*(1 - n) + 0.0125d0*bn*n
  DFDU(4, 4) = -an - bn
  if (IJAC == 1) return

  DFDP(:, 1:2) = 0
  DFDP(1, 1) = 1
  DFDP(1, 2) = potassium
end subroutine

subroutine STPNT(NDIM, U, PAR, T)
  implicit none
  integer NDIM
  double precision U(NDIM), PAR(*), T
  PAR(1:2) = [0d0, -77d0]
  U = [-64.99972243373458d0, 0.052934217620863984d0, 0.5961110463468279d0, 0.31768116757978115d0]
end subroutine

subroutine BCND; end
subroutine ICND; end
subroutine FOPT; end
subroutine PVLS; end
