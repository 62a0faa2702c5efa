<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <notes>
    <body xmlns="http://www.w3.org/1999/xhtml">
      <p>The initial values are a steady state, found by steadystate 0.1.0.</p>
      <p>The model has no kinetics, so its rate constants are random placeholders (seed 0). The result is not a prediction; give real constants with --rate-constants.</p>
    </body>
  </notes>
  <model id="ring">
    <listOfCompartments>
      <compartment id="c" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="a_c" compartment="c" initialConcentration="0.858164425470076" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="b_c" compartment="c" initialConcentration="0.806910129280077" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="d_c" compartment="c" initialConcentration="1.33492544524988" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="R0" reversible="true">
        <listOfReactants>
          <speciesReference species="a_c" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="b_c" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <ci> kf </ci>
                <ci> a_c </ci>
              </apply>
              <apply>
                <times/>
                <ci> kr </ci>
                <ci> b_c </ci>
              </apply>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="kf" value="1.26318374775228"/>
            <localParameter id="kr" value="1.13669365586335"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
      <reaction id="R1" reversible="true">
        <listOfReactants>
          <speciesReference species="b_c" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="d_c" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <ci> kf </ci>
                <ci> b_c </ci>
              </apply>
              <apply>
                <times/>
                <ci> kr </ci>
                <ci> d_c </ci>
              </apply>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="kf" value="1.2173185651898"/>
            <localParameter id="kr" value="0.61086329080444"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
      <reaction id="R2" reversible="true">
        <listOfReactants>
          <speciesReference species="d_c" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="a_c" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <ci> kf </ci>
                <ci> d_c </ci>
              </apply>
              <apply>
                <times/>
                <ci> kr </ci>
                <ci> a_c </ci>
              </apply>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="kf" value="1.10187500283175"/>
            <localParameter id="kr" value="1.5196519567938"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
