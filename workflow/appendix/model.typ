= The model and the method <model>

$N$ agents move in $d$ dimensions. Agent $j$ acts on agent $i$ with a weight $a_(i j) >= 0$, through one
of $Q$ kernels, whose number $kappa_(i j)$ is the pair's _type_ @paper:

$ dif X_t^i = sum_(j != i) a_(i j) thin phi.alt_(kappa_(i j)) (abs(X_t^j - X_t^i)) (X_t^j - X_t^i) / abs(X_t^j - X_t^i) dif t + sigma dif W_t^i, quad quad phi.alt_q = sum_(k = 1)^K c_k^((q)) psi_k. $

The $K$ basis functions $psi_k$ are known, the $W^i$ are independent Brownian motions, and each row of
the graph $a$ has unit norm. The data are $M$ runs of $L$ steps of length $Delta t$. The graph, the types
and the coefficients $c$ are to be found. A pair enters the motion only through its row
$Z_(i j) = a_(i j) c^((kappa_(i j)))$ of a matrix $Z$, whose rank is at most $Q$. The method has three stages:

+ *Sensing* estimates $Z$ from the velocities, by alternating least squares (ALS, Algorithm 1).
+ *Clustering* takes the rows longer than a threshold $z_0$ for edges, and groups their directions into
  types, with $Q$ given (Algorithm 2) or found (3). On a known complete graph these are Algorithms 6 and 7.
+ *Factorization* splits the rows into weights and kernels (Algorithm 4). *Post-processing* refits both
  with the types held (5).

The _$Z$ error_ is the largest error of a row. Graph and kernel errors are relative, the kernels' in
$L^2(rho)$, where $rho$ is the distribution of the distances seen. The theory promises exact types once the
$Z$ error is under $epsilon_0$, which grows with the shortest row $z_min$ and the least angle
$theta_min$ between kernels. It assumes that sensing is a restricted isometry (RIP): that it keeps the
squared norm of every $Z$ of rank $Q$ within a factor $1 plus.minus delta$, up to a constant.
