# Runs ptxas for one card, and keeps its report unless it fails.
execute_process(
    COMMAND ${PTXAS} -arch=sm_${SM} --fmad=false --verbose throng.ptx -o sm_${SM}.cubin
    RESULT_VARIABLE status
    ERROR_VARIABLE report)
if(NOT status EQUAL 0)
    message(FATAL_ERROR "${report}")
endif()
file(WRITE sm_${SM}.log "${report}")
