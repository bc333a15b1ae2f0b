<ParameterList name="Linear Solver">
  <Parameter name="Solver" type="string" value="EigBiCG"/>
  <ParameterList name="Settings">
    <Parameter name="Convergence Tolerance" type="double" value="1e-10"/>
  </ParameterList>
</ParameterList>
