<?xml version='1.0' encoding='UTF-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="en">Traza</dcc:content>
        </dcc:name>
        <dcc:release>0.1.0</dcc:release>
        <dcc:type>application</dcc:type>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>ES</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>DEMO-2026-0012</dcc:uniqueIdentifier>
      <dcc:identifications>
        <dcc:identification>
          <dcc:issuer>calibrationLaboratory</dcc:issuer>
          <dcc:value>M-14</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Measurement</dcc:content>
          </dcc:name>
        </dcc:identification>
        <dcc:identification refType="basic_orderNo">
          <dcc:issuer>customer</dcc:issuer>
          <dcc:value>PO-4320</dcc:value>
          <dcc:name>
            <dcc:content lang="en">Customer's order</dcc:content>
          </dcc:name>
        </dcc:identification>
      </dcc:identifications>
      <dcc:receiptDate>2025-12-07</dcc:receiptDate>
      <dcc:beginPerformanceDate>2025-12-09</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2025-12-09</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-24</dcc:issueDate>
      <dcc:reportAmendedSubstituted>
        <dcc:typeOfChange>substituted</dcc:typeOfChange>
        <dcc:replacedUniqueIdentifier>DEMO-2026-0002</dcc:replacedUniqueIdentifier>
      </dcc:reportAmendedSubstituted>
      <dcc:previousReport>
        <dcc:referral>
          <dcc:content lang="en">DEMO-2026-0002.pdf</dcc:content>
        </dcc:referral>
        <dcc:referralID>DEMO-2026-0002</dcc:referralID>
        <dcc:procedure>SHA256</dcc:procedure>
        <dcc:value>8cc70a9b1e874302c4d44729bfa9f7dd6aacbd3f57af61223bc8109c76f58796</dcc:value>
      </dcc:previousReport>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">Digital caliper</dcc:content>
        </dcc:name>
        <dcc:description>
          <dcc:content lang="en">Clean and undamaged.</dcc:content>
        </dcc:description>
        <dcc:manufacturer>
          <dcc:name>
            <dcc:content lang="en">Example Tools</dcc:content>
          </dcc:name>
        </dcc:manufacturer>
        <dcc:model>DC-150</dcc:model>
        <dcc:identifications>
          <dcc:identification refType="basic_serialNo">
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>0074412</dcc:value>
            <dcc:name>
              <dcc:content lang="en">Serial number</dcc:content>
            </dcc:name>
          </dcc:identification>
          <dcc:identification>
            <dcc:issuer>owner</dcc:issuer>
            <dcc:value>CAL-07</dcc:value>
            <dcc:name>
              <dcc:content lang="en">Owner's tag</dcc:content>
            </dcc:name>
          </dcc:identification>
        </dcc:identifications>
        <dcc:itemQuantities>
          <dcc:itemQuantity refType="basic_measurementRangeMin">
            <dcc:name>
              <dcc:content lang="en">Range from</dcc:content>
            </dcc:name>
            <si:real>
              <si:value>0</si:value>
              <si:unit>\milli\metre</si:unit>
            </si:real>
          </dcc:itemQuantity>
          <dcc:itemQuantity refType="basic_measurementRangeMax">
            <dcc:name>
              <dcc:content lang="en">Range to</dcc:content>
            </dcc:name>
            <si:real>
              <si:value>150</si:value>
              <si:unit>\milli\metre</si:unit>
            </si:real>
          </dcc:itemQuantity>
          <dcc:itemQuantity refType="basic_measurementRangeScaleInterval">
            <dcc:name>
              <dcc:content lang="en">Resolution</dcc:content>
            </dcc:name>
            <si:real>
              <si:value>0.01</si:value>
              <si:unit>\milli\metre</si:unit>
            </si:real>
          </dcc:itemQuantity>
        </dcc:itemQuantities>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:calibrationLaboratoryCode>LC-0000</dcc:calibrationLaboratoryCode>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">Laboratorio de Metrología Meridiana</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">Calle del Nonio 20
28001 Madrid, Spain
calibration@meridiana.example</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Marta Ibáñez</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:description>
          <dcc:content lang="en">Laboratory manager</dcc:content>
        </dcc:description>
        <dcc:role>Authorised by</dcc:role>
        <dcc:mainSigner>true</dcc:mainSigner>
      </dcc:respPerson>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Diego Núñez</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:description>
          <dcc:content lang="en">Metrologist</dcc:content>
        </dcc:description>
        <dcc:role>Measured by</dcc:role>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">Talleres Muñoz, S.L.</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">Polígono El Calibre 7
45006 Toledo
Pilar Muñoz</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">Demonstration: the laboratory, its customers and these results are invented.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The results relate only to the item calibrated, at the time and in the conditions of the calibration. This certificate may be reproduced only in full, unless the laboratory approves otherwise in writing.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Accreditation</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Accredited by EXAMPLE to ISO/IEC 17025
LC-0000</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="traza_amendment">
        <dcc:name>
          <dcc:content lang="en">Amendment</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">This certificate replaces DEMO-2026-0002, issued on 2026-12-24.
The order was not named.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Traceability</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The results are metrologically traceable through the certificates of these standards.
Steel gauge blocks, grade 1 GB-01: Example National Metrology Institute L-2024-300</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_conformity">
        <dcc:name>
          <dcc:content lang="en">Conformity</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Simple acceptance: a result passes if it lies within the tolerance, whatever its uncertainty.</dcc:content>
        </dcc:declaration>
        <dcc:date>2024-03-29</dcc:date>
        <dcc:respAuthority>
          <dcc:name>
            <dcc:content lang="en">Pilar Muñoz</dcc:content>
          </dcc:name>
          <dcc:location>
            <dcc:further>
              <dcc:content lang="en">–</dcc:content>
            </dcc:further>
          </dcc:location>
        </dcc:respAuthority>
      </dcc:statement>
      <dcc:statement refType="basic_recalibration">
        <dcc:name>
          <dcc:content lang="en">Next calibration due</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">(as agreed with the customer)</dcc:content>
        </dcc:declaration>
        <dcc:date>2026-12-09</dcc:date>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The results are traceable to the International System of Units (SI).</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="en">Results</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod refType="basic_calibrationMethod">
          <dcc:name>
            <dcc:content lang="en">Caliper against gauge blocks</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">The outside jaws are closed on gauge blocks of known length. The results are referred to 20 °C.</dcc:content>
          </dcc:description>
          <dcc:reference>procedure caliper, version 1</dcc:reference>
        </dcc:usedMethod>
        <dcc:usedMethod refType="basic_uncertainty">
          <dcc:name>
            <dcc:content lang="en">Uncertainty</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">The expanded uncertainty is the standard uncertainty, evaluated according to JCGM 100 (the GUM), multiplied by the coverage factor.
The procedure fixes k = 2; p is the probability that it gives at the point's effective degrees of freedom.</dcc:content>
          </dcc:description>
          <dcc:norm>JCGM 100</dcc:norm>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment refType="basic_standardUsed">
          <dcc:name>
            <dcc:content lang="en">Steel gauge blocks, grade 1</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Gauge blocks</dcc:content>
          </dcc:description>
          <dcc:certificate>
            <dcc:referral>
              <dcc:content lang="en">Example National Metrology Institute</dcc:content>
            </dcc:referral>
            <dcc:referralID>L-2024-300</dcc:referralID>
            <dcc:procedure>analogue</dcc:procedure>
            <dcc:value>analogue</dcc:value>
            <dcc:description>
              <dcc:content lang="en">Calibrated on 2024-07-07, valid until 2026-07-07.</dcc:content>
            </dcc:description>
          </dcc:certificate>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>calibrationLaboratory</dcc:issuer>
              <dcc:value>GB-01</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Standard</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Temperature</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="traza_start">
              <dcc:name>
                <dcc:content lang="en">At the start</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>19.5</si:value>
                <si:unit>\degreecelsius</si:unit>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="traza_end">
              <dcc:name>
                <dcc:content lang="en">At the end</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>19.75</si:value>
                <si:unit>\degreecelsius</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Error</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list refType="traza_points">
              <dcc:quantity refType="basic_nominalValue">
                <dcc:name>
                  <dcc:content lang="en">Nominal</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0 25 50 100 150</si:valueXMLList>
                  <si:unitXMLList>\milli\metre</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Gauge blocks</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.000 25.000 50.000 100.000 150.000</si:valueXMLList>
                  <si:unitXMLList>\milli\metre</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">Mean indication</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>-0.001 24.996 49.991 99.982 149.976</si:valueXMLList>
                  <si:unitXMLList>\milli\metre</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Error</dcc:content>
                </dcc:name>
                <dcc:description>
                  <dcc:content lang="en">The error of indication is the caliper's mean indication minus the length of the gauge blocks, both at 20 °C.</dcc:content>
                </dcc:description>
                <si:realListXMLList>
                  <si:valueXMLList>-0.001 -0.004 -0.009 -0.018 -0.024</si:valueXMLList>
                  <si:unitXMLList>\milli\metre</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.011 0.011 0.011 0.011 0.011</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.00 2.00 2.00 2.00 2.00</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.95 0.95 0.95 0.95 0.95</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
                <dcc:measurementMetaData>
                  <dcc:metaData refType="basic_conformity">
                    <dcc:name>
                      <dcc:content lang="en">Conformity</dcc:content>
                    </dcc:name>
                    <dcc:declaration>
                      <dcc:content lang="en">Simple acceptance: a result passes if it lies within the tolerance, whatever its uncertainty.</dcc:content>
                    </dcc:declaration>
                    <dcc:conformityXMLList>pass pass pass pass pass</dcc:conformityXMLList>
                    <dcc:data>
                      <dcc:quantity refType="basic_toleranceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower tolerance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>-0.03 -0.03 -0.03 -0.03 -0.03</si:valueXMLList>
                          <si:unitXMLList>\milli\metre</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_toleranceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper tolerance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>0.03 0.03 0.03 0.03 0.03</si:valueXMLList>
                          <si:unitXMLList>\milli\metre</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_acceptanceLimitLower">
                        <dcc:name>
                          <dcc:content lang="en">Lower acceptance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>-0.03 -0.03 -0.03 -0.03 -0.03</si:valueXMLList>
                          <si:unitXMLList>\milli\metre</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                      <dcc:quantity refType="basic_acceptanceLimitUpper">
                        <dcc:name>
                          <dcc:content lang="en">Upper acceptance limit</dcc:content>
                        </dcc:name>
                        <si:realListXMLList>
                          <si:valueXMLList>0.03 0.03 0.03 0.03 0.03</si:valueXMLList>
                          <si:unitXMLList>\milli\metre</si:unitXMLList>
                        </si:realListXMLList>
                      </dcc:quantity>
                    </dcc:data>
                  </dcc:metaData>
                  <dcc:metaData refType="basic_isInCMC">
                    <dcc:declaration>
                      <dcc:content lang="en">The result is within the laboratory's accredited scope.</dcc:content>
                    </dcc:declaration>
                    <dcc:validXMLList>true true true true true</dcc:validXMLList>
                  </dcc:metaData>
                </dcc:measurementMetaData>
              </dcc:quantity>
              <dcc:quantity refType="traza_measuredWith">
                <dcc:name>
                  <dcc:content lang="en">Standard</dcc:content>
                </dcc:name>
                <dcc:charsXMLList>- 25 50 100 100 + 50</dcc:charsXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="en">Parallelism</dcc:content>
      </dcc:name>
      <dcc:results>
        <dcc:result refType="traza_auxiliaryTest">
          <dcc:name>
            <dcc:content lang="en">Parallelism</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity>
              <dcc:name>
                <dcc:content lang="en">Largest difference along the jaws</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>0.007</si:value>
                <si:unit>\milli\metre</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
